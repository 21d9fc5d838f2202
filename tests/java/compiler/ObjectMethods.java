import java.lang.reflect.Proxy;
import java.util.function.LongBinaryOperator;

/**
 * A call of one of Object's methods on a value of an interface type. No class that the compiler knows overrides the
 * method, and then one is defined that does.
 */
public class ObjectMethods {
    interface Token {}

    static class Plain implements Token {}

    static boolean isSelf(Object value) {
        Object token = (Token) value;
        return token.equals(value);
    }

    static int hashOf(Object value) {
        Object operator = (LongBinaryOperator) value;
        return operator.hashCode();
    }

    public static void main(String[] args) {
        Object plain = new Plain(), sum = (LongBinaryOperator) Long::sum;
        int matches = 0;
        for (int i = 0; i < 2000; i++) {
            matches += isSelf(plain) && hashOf(sum) == System.identityHashCode(sum) ? 1 : 0;
        }
        Class<?>[] interfaces = {Token.class, LongBinaryOperator.class};
        Object late = Proxy.newProxyInstance(ObjectMethods.class.getClassLoader(), interfaces,
                (proxy, method, arguments) -> method.getName().equals("equals") ? (Object) false : (Object) 7);
        System.out.println(matches + " " + isSelf(late) + " " + hashOf(late));
    }
}
