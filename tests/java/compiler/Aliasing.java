/** A load or a check may be reused only while nothing can have changed its outcome. */
public class Aliasing {
    static class Base {
        int number;
        byte small;
        Object link;
        static int shared;

        String name() { return "base"; }
    }

    static final class Derived extends Base {
        @Override String name() { return "derived"; }
    }

    static class Meddler {
        static int unused;
        static { Base.shared = 99; }
    }

    static int fields(Base a, Base b, int value) {
        a.number = 1;
        b.number = 2;
        a.small = (byte) value;
        return a.number * 1000 + a.small;
    }

    static double elements(double[] a, double[] b, int i, int j) {
        double before = a[i];
        b[j] = before + 1;
        return before * 10 + a[i];
    }

    static int acrossInitializer() {
        int before = Base.shared;
        return before + Meddler.unused + Base.shared;
    }

    static int inHandler(Base a, Base missing) {
        a.number = 1;
        try {
            a.number = 2;
            missing.number = 3;
        } catch (NullPointerException e) {
            return missing == null ? a.number : -1;
        }
        return 0;
    }

    static String afterFailedCast(Object object) {
        try {
            return ((Derived) object).name();
        } catch (ClassCastException e) {
            return (object instanceof Derived) + " " + ((Base) object).name();
        }
    }

    static String store(Base[] array, Base element) {
        try {
            array[0] = element;
            return array[0].name();
        } catch (ArrayStoreException e) {
            return "refused";
        }
    }

    public static void main(String[] args) {
        Base one = new Base(), other = new Derived();
        System.out.println(fields(one, one, 0x1ff) + " " + fields(one, other, 0x17f));
        double[] array = {1, 2};
        System.out.println(elements(array, array, 1, 1) + " " + elements(array, array, 0, 1));
        System.out.println(acrossInitializer() + " " + inHandler(one, null));
        System.out.println(afterFailedCast(one) + ", " + afterFailedCast(other));
        System.out.println(
                store(new Derived[1], one) + " " + store(new Derived[1], other) + " " + store(new Base[1], one));
    }
}
