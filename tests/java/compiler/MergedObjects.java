import java.util.function.IntToLongFunction;

/** Objects and boxes that the compiler takes apart keep their identity wherever a program can see it. */
public class MergedObjects {
    static final int ROUNDS = 300;

    static class Point {
        int x;
        long y;
        Point next;

        Point(int x, long y) {
            this.x = x;
            this.y = y;
        }

        Point moved(int by) { return new Point(x + by, y * 3 + x); }
        long value() { return x * 31L + y; }
    }

    static final class Mirrored extends Point {
        Mirrored(int x, long y) { super(x, y); }
        @Override long value() { return -super.value(); }
    }

    static Point kept = new Point(1, 2);
    static Object keptBox;

    static long merged(int n) {
        Point point = n % 2 == 0 ? new Point(n, 1) : n % 3 == 0 ? new Point(2, n) : new Point(-n, -n);
        return point.value();
    }

    static long mergedWithOthers(int n) {
        Point point = n % 4 == 0 ? kept : n % 4 == 1 ? new Mirrored(n, 1) : n % 4 == 2 ? new Point(n, 2) : null;
        return point == null ? -1 : point.x++ + point.value() + kept.x;
    }

    static long oldNameInUse(int n) {
        Point first = new Point(n, 1);
        Point chosen = n % 2 == 0 ? first : new Point(5, 6);
        chosen.x += 100;
        return first.value() + (chosen == first ? 1000 : 0);
    }

    static long twoNames(int n) {
        Point one = new Point(n, 1);
        Point other = one;
        if (n % 3 == 0) {
            one = new Point(2, n);
            other = new Point(3, n);
        }
        one.x += 7;
        return other.value();
    }

    static long carried(int n) {
        Point point = kept;
        for (int i = 0; i < n % 4; i++) {
            point = point.moved(i);
        }
        point.y++;
        return point.value() + kept.y;
    }

    static long swapped(int n) {
        Point one = new Point(n, 1);
        Point other = new Point(2, n);
        for (int i = 0; i < n % 5; i++) {
            Point old = one;
            one = other;
            other = i == 2 ? one : old;
            one.x += i;
        }
        return one.value() * 7 + other.value();
    }

    static long linked(int n) {
        Point head = new Point(n, 0);
        head.next = head;
        for (int i = 0; i < n % 3; i++) {
            Point added = new Point(i, n);
            added.next = head;
            head = added;
        }
        head.x += 9;
        return head.next.value() + head.next.next.value();
    }

    static long escapingLate(int n) {
        Point point = new Point(n, 0);
        for (int i = 0; i < 3; i++) {
            point = point.moved(1);
            if (n > ROUNDS - 20 && i == n % 3) {
                kept = point;
            }
            point.y += 5;
        }
        return point.value() + kept.value() + (kept == point ? 1000 : 0);
    }

    static long seenByHandler(int n) {
        Point point = new Point(n, 1);
        try {
            for (int i = 0; i < 3; i++) {
                point = point.moved(i);
                point.x = 1000 / (ROUNDS - 10 - n + i);
            }
        } catch (ArithmeticException e) {
            point.y = -point.y;
        }
        return point.value();
    }

    /** Small numbers have one box each, and each other boxing makes one new box. */
    static long boxes(int n) {
        int number = n - 150;
        Integer box = number;
        Object same = box;
        Long wide = (long) number;
        Character letter = (char) n;
        if (n > ROUNDS - 20) {
            keptBox = box;
        }
        return (box == Integer.valueOf(number) ? 1 : 0) + (keptBox == same ? 2 : 0)
                + (wide == Long.valueOf(number) ? 4 : 0) + (letter == Character.valueOf((char) n) ? 8 : 0) + 16L * box;
    }

    static long boxInLoop(int n) {
        Integer box = 1000 + n;
        Long sum = 0L;
        int changes = 0;
        for (int i = 0; i < 3; i++) {
            sum += box;
            if (n > ROUNDS - 20) {
                changes += keptBox == box ? 0 : 1;
                keptBox = box;
            }
        }
        return sum * 10 + changes;
    }

    static class Circle {
        double radius;

        Circle(double radius) { this.radius = radius; }
    }

    static class Rectangle {
        int width;
        int height;
    }

    /** The tests never hold, but what they guard names fields that lie over those of the objects. */
    static long testedForOtherClasses(int n) {
        Object shape = new Circle(1.5);
        Object numbers = new int[] {n, 2};
        for (int i = 0; i < n; i++) {
            if (i % 3 == 0) {
                shape = new Circle(i + 0.5);
                numbers = new int[] {i, n};
            }
        }
        long sum = shape instanceof Rectangle rectangle ? rectangle.height : 0;
        sum += numbers instanceof long[] longs ? longs[0] : 0;
        keptBox = new Object[] {shape, numbers};
        return sum + Double.doubleToLongBits(((Circle) shape).radius) + ((int[]) numbers)[1];
    }

    static void check(String label, IntToLongFunction function) {
        long hash = 0;
        for (int n = 0; n < ROUNDS; n++) {
            hash = hash * 1000003 + function.applyAsLong(n);
        }
        System.out.println(label + " " + hash);
    }

    public static void main(String[] args) {
        check("merged", MergedObjects::merged);
        check("merged with others", MergedObjects::mergedWithOthers);
        check("old name in use", MergedObjects::oldNameInUse);
        check("two names", MergedObjects::twoNames);
        check("carried", MergedObjects::carried);
        check("swapped", MergedObjects::swapped);
        check("linked", MergedObjects::linked);
        check("escaping late", MergedObjects::escapingLate);
        check("seen by a handler", MergedObjects::seenByHandler);
        check("tested for other classes", MergedObjects::testedForOtherClasses);
        check("boxes", MergedObjects::boxes);
        check("box in a loop", MergedObjects::boxInLoop);
    }
}
