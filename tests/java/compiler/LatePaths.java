// burin: --leave-as-dex Dex --jit-threshold 3000 --jit-wait
import java.util.List;
import java.util.function.IntToLongFunction;

/**
 * The JIT leaves out a path that a long profile never saw taken. When it is taken after all, the interpreter must find
 * every value, object and lock as the source has them. The threshold is high enough for such a profile.
 */
public class LatePaths {
    static final int LATE = 5000;
    static final int ROUNDS = LATE + 40;

    static void check(String label, IntToLongFunction function) {
        long hash = 0;
        for (int n = 0; n < ROUNDS; n++) {
            hash = hash * 1000003 + function.applyAsLong(n);
        }
        System.out.println(label + " " + hash);
    }

    public static void main(String[] args) {
        check("branches", DexPaths::branches);
        check("cases", DexPaths::cases);
        check("casts", DexPaths::casts);
        check("objects", DexPaths::objects);
        check("locks", DexPaths::locks);
        System.out.println("one long loop " + DexPaths.longLoop(3 * LATE));
    }
}

class DexPaths {
    static final int LATE = LatePaths.LATE;
    static final Object[] OTHERS = {"text", new StringBuilder("ab"), null, 5, List.of(), new int[0]};
    static final Cell SHARED = new Cell(0);
    static Object kept;

    static final class Cell {
        long value;
        Object link;

        Cell(long value) { this.value = value; }

        synchronized long add(int n) {
            return value += n < LATE ? n : Thread.holdsLock(this) ? -n : 0;
        }
    }

    static double scale(int n, double factor) {
        return n > LATE + 20 ? -factor : factor;
    }

    static long branches(int n) {
        long wide = (long) n << 35;
        float real = n / 4f;
        if (n >= LATE && n % 2 == 0) {
            wide = -wide;
            real += 0.5f;
        }
        return wide + (long) (scale(n, 8.0) * real);
    }

    static long cases(int n) {
        int key = n < LATE ? n % 2 : n % 7 - 1;
        long result = n;
        switch (key) {
            case 0 -> result += 3;
            case 1 -> result *= 5;
            case 2, 3 -> result = -result;
            case 4 -> result <<= 33;
            default -> result = 0;
        }
        return result + switch (key * 1000) {
            case -1000 -> 11;
            case 0 -> 13;
            case 4000 -> 17;
            default -> 19;
        };
    }

    static long casts(int n) {
        Object object = OTHERS[n < LATE ? 0 : n % OTHERS.length];
        int kind = (object instanceof Comparable ? 10 : 0) + (object instanceof Number ? 100 : 0);
        try {
            CharSequence text = (CharSequence) object;
            return kind + (text == null ? -1 : text.length());
        } catch (ClassCastException e) {
            return kind - 1000;
        }
    }

    static long objects(int n) {
        Integer box = n;
        Cell cell = n % 2 == 0 ? new Cell(n) : new Cell(-n);
        Object[] both = {box, cell};
        cell.link = both;
        if (n >= LATE) {
            kept = cell;
            Object[] seen = (Object[]) ((Cell) kept).link;
            cell.value += (seen[0] == box ? 1 : 0) + (seen[1] == cell ? 2 : 0) + (seen == both ? 4 : 0);
        }
        return cell.value + box;
    }

    static long locks(int n) {
        Cell local = new Cell(1);
        long result;
        synchronized (SHARED) {
            synchronized (local) {
                result = local.add(n - 20) + SHARED.add(n);
            }
        }
        return n < LATE ? result : result + (Thread.holdsLock(SHARED) ? 1 : 0) + (Thread.holdsLock(local) ? 2 : 0);
    }

    /** This is called once, so it is compiled while it runs, before its loop has ever ended. */
    static long longLoop(int count) {
        Cell cell = new Cell(1);
        double real = 0;
        synchronized (SHARED) {
            for (int i = 0; i < count; i++) {
                cell = new Cell(cell.value * 31 + i);
                real += i / 8.0;
                if (i == count - 500) {
                    kept = cell;
                    cell.value = Thread.holdsLock(SHARED) ? 7 : 8;
                }
            }
        }
        return cell.value + ((Cell) kept).value + (long) real + (Thread.holdsLock(SHARED) ? 1 : 0);
    }
}
