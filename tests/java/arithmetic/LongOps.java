/** Every long operation on every pair of edge values, with operands in registers and as constants. */
public class LongOps {
    static final long[] EDGES = {0, 1, -1, -7, 63, 64, 65, 0x7fffffffL, 0x80000000L, 0xffffffffL, 1L << 32,
        0x123456789abcdef0L, Long.MAX_VALUE, Long.MIN_VALUE};
    static final String[] NAMES = {"add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr", "ushr", "neg",
        "not", "constants", "constant shifts", "constant divisors", "constant remainders", "mixed widths", "library"};

    static long apply(int op, long a, long b) {
        switch (op) {
            case 0: return a + b;
            case 1: return a - b;
            case 2: return a * b;
            case 3: return b == 0 ? 0 : a / b;
            case 4: return b == 0 ? 0 : a % b;
            case 5: return a & b;
            case 6: return a | b;
            case 7: return a ^ b;
            case 8: return a << b;
            case 9: return a >> b;
            case 10: return a >>> b;
            case 11: return -a;
            case 12: return ~a;
            case 13: return mix(a + 4095, a - 0x80000000L, a & 0xffffffffL, a | 0x5555555555555555L,
                    a ^ 0xffff1234ffff0000L, a * 0x7ff0000000000000L);
            case 14: return mix(a << 32, a << 64, a << -1, a >> 63, a >>> 65, a >>> 32);
            case 15: return mix(a / -1, a / 4, a / -16, a / 1000, a / (1L << 32), a / Long.MIN_VALUE);
            case 16: return mix(a % -1, a % 4, a % -16, a % 1000, a % (1L << 32), a % Long.MIN_VALUE);
            case 17: return mix((int) a + b, (long) (int) a * (int) b, (int) a * (int) b, (int) a >>> 1,
                    (int) (a >> 32) & 0xffffffffL, 1 << b);
            default: return mix(Long.compare(a, b), Long.compareUnsigned(a, b), Math.multiplyHigh(a, b),
                    Long.numberOfLeadingZeros(a), Long.rotateLeft(a, (int) b), Long.reverseBytes(a) + Long.bitCount(b));
        }
    }

    static long mix(long a, long b, long c, long d, long e, long f) {
        return ((((a * 31 + b) * 31 + c) * 31 + d) * 31 + e) * 31 + f;
    }

    public static void main(String[] args) {
        for (int op = 0; op < NAMES.length; op++) {
            long hash = 0;
            for (long a : EDGES) {
                for (long b : EDGES) {
                    hash = Long.rotateLeft(hash, 5) * 1000003 + apply(op, a, b);
                }
            }
            System.out.println(NAMES[op] + " " + hash);
        }
    }
}
