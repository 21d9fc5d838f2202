import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Handles at the limits of arity and of the stack, and an atomic loop inside a try block. */
public class Extremes {
    static final VarHandle INTS = MethodHandles.arrayElementVarHandle(int[].class);
    static MethodHandle self;

    static int guarded(int[] cells, int[] masks) {
        int sum = 0;
        try {
            sum = (int) INTS.getAndBitwiseOr(cells, 0, 6);
            sum += masks[sum];
            sum += (int) INTS.getAndBitwiseXor(cells, 0, masks[0]);
        } catch (RuntimeException e) {
            sum -= 100;
        }
        return sum;
    }

    static int recurse(int depth) throws Throwable {
        return (int) self.invokeExact(depth + 1) + 1;
    }

    public static void main(String[] args) throws Throwable {
        int[] cells = {0};
        System.out.println(guarded(cells, new int[] {3}) + " " + guarded(cells, cells) + " " + guarded(null, null));

        MethodHandle length = MethodHandles.arrayLength(Object[].class);
        System.out.println(length.asCollector(Object[].class, 254).invokeWithArguments(new Object[254]));
        try {
            length.asCollector(Object[].class, 255);
        } catch (IllegalArgumentException e) {
            System.out.println("too many");
        }

        MethodHandle recurse =
                MethodHandles.lookup().findStatic(Extremes.class, "recurse", methodType(int.class, int.class));
        self = MethodHandles.filterReturnValue(recurse, MethodHandles.identity(int.class));
        try {
            recurse(0);
        } catch (StackOverflowError e) {
            System.out.println("overflow");
        }
    }
}
