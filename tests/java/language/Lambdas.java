// keep:
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Lambdas and method references of every kind, with the boxing, widening and bridges that they imply. */
public class Lambdas {
    interface Marker {}
    interface General { Object get(); }
    interface Special { String get(); }
    interface Both extends General, Special {}
    interface Greeter { default Supplier<String> greet() { return () -> "hello " + (this instanceof Lambdas); } }

    static class Base { String name() { return "base"; } }
    static class Derived extends Base implements Greeter {
        private final int number;
        private Derived(int number) { this.number = number; }
        @Override String name() { return "derived" + number; }
        private long secret() { return number; }
        Supplier<String> both() { Supplier<String> up = super::name; return () -> up.get() + name(); }
    }

    static double half(long value) { return value / 2.0; }
    static int count(Object... items) { return items.length; }
    static Runnable constant() { return () -> {}; }

    @SuppressWarnings({"unchecked", "rawtypes"})
    public static void main(String[] args) {
        byte b = 1; long l = 1L << 40; double d = 2.5; char c = 'c'; float f = 3.5f; String s = "s";
        Function<Integer, Supplier<String>> nested = n -> () -> n + " " + b + l + d + c + f + s + args.length;
        System.out.println(nested.apply(7).get());

        Function<Integer, Derived> make = Derived::new;
        Function<Base, String> unbound = Base::name;
        Derived derived = make.apply(4);
        Supplier<Long> bound = derived::secret;
        System.out.println(unbound.apply(derived) + bound.get() + derived.both().get() + derived.greet().get());

        IntToDoubleFunction widens = Lambdas::half;
        Function<Character, Object> unboxes = Lambdas::half;
        ToLongFunction<String> widensResult = String::length;
        BiFunction<String, String, Integer> varargs = Lambdas::count;
        IntFunction<long[][]> array = long[][]::new;
        List<String> list = new ArrayList<>();
        Consumer<String> dropsResult = list::add;
        dropsResult.accept("added");
        System.out.println(widens.applyAsDouble(5) + " " + unboxes.apply('a') + " " + widensResult.applyAsLong("abc")
                + " " + varargs.apply("a", "b") + " " + array.apply(3).length + " " + list);

        Both bridged = () -> "bridged";
        Object marked = (Runnable & Marker & Serializable) () -> {};
        System.out.println(((General) bridged).get() + " " + ((Special) bridged).get() + " "
                + (marked instanceof Marker) + " " + (marked instanceof Serializable) + " " + (constant() == constant()));
        try {
            ((Function) make).apply("not a number");
        } catch (ClassCastException e) {
            System.out.println("the argument is checked");
        }
    }
}
