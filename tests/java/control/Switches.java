/** Packed, sparse, string and enum switches, at the ends of the key range; loops with labels. */
public class Switches {
    enum Colour { RED, GREEN, BLUE }

    static int packed(int key) {
        int sum = 0;
        switch (key) {
            case -2: sum += 1;
            case -1: sum += 2; break;
            case 1: sum += 4;
            default: sum += 8;
            case 2: sum += 16; break;
            case 3: case 4: case 5: return -1;
        }
        return sum;
    }

    static int top(int key) {
        return switch (key) { case 0x7ffffffd -> 1; case 0x7ffffffe -> 2; case 0x7fffffff -> 3; default -> 0; };
    }

    static int bottom(int key) {
        return switch (key) { case 0x80000000 -> 1; case 0x80000001 -> 2; case 0x80000002 -> 3; default -> 0; };
    }

    static int sparse(int key) {
        return switch (key) {
            case 0x80000000 -> 1; case -70000 -> 2; case -1 -> 3; case 0 -> 4; case 4096 -> 5; case 4097 -> 6;
            case 1 << 20 -> 7; case 0x7fffffff -> 8; default -> 0;
        };
    }

    static int text(String key) {
        // "Aa" and "BB" have the same hash code.
        return switch (key) { case "Aa" -> 1; case "BB" -> 2; case "" -> 3; default -> 0; };
    }

    public static void main(String[] args) {
        for (int key : new int[] {0x80000000, 0x80000002, 0x80000003, -70000, -3, -2, -1, 0, 1, 2, 5, 6, 4096, 4097,
            1 << 20, 0x7ffffffc, 0x7ffffffd, 0x7fffffff}) {
            System.out.println(key + ": " + packed(key) + " " + top(key) + " " + bottom(key) + " " + sparse(key));
        }
        System.out.println(text("Aa") + " " + text("BB") + " " + text("C#") + " " + text(""));
        for (Colour colour : Colour.values()) {
            System.out.println(switch (colour) {
                case RED -> "warm";
                case GREEN, BLUE -> {
                    try {
                        yield "cool " + 1 / (colour.ordinal() - 1);
                    } catch (ArithmeticException e) {
                        yield "caught";
                    }
                }
            });
        }
        int trail = 0;
        outer:
        for (int i = 0; ; i++) {
            int j = 0;
            do {
                switch ((i + j) % 4) {
                    case 0: continue;
                    case 1: if (i > 6) break outer; else break;
                    case 3: continue outer;
                    default:
                }
                trail = trail * 7 + i + j;
            } while (++j < 9);
        }
        System.out.println(trail);
    }
}
