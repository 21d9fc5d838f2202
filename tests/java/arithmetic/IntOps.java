/** Every int operation on every pair of edge values, with operands in registers and as literals. */
public class IntOps {
    static final int[] EDGES = {0, 1, -1, 2, -7, 31, 32, 33, 255, -32769, 0x12345678, 0x7fffffff, 0x80000000};
    static final String[] NAMES = {"add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr", "ushr", "neg",
        "not", "small literals", "large literals", "literal shifts", "literal divisors", "literal remainders", "fused"};

    static int apply(int op, int a, int b) {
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
            case 13: return mix(a + 127, a - 128, 5 - a, a * -3, a & -2, a | 85, a ^ -128, a * 0);
            case 14: return mix(a + 4096, a - 4097, -32768 - a, a * 32767, a & 0xff00ff00, a | 0x12345, a ^ 0xffff,
                    a + 0x80000000);
            case 15: return mix(a << 0, a << 31, a << 32, a << -1, a >> 33, a >> 31, a >>> 32, a >>> -31);
            case 16: return mix(a / 1, a / -1, a / 2, a / -8, a / 7, a / -10, a / 0x7fffffff, a / 0x80000000);
            case 17: return mix(a % 1, a % -1, a % 2, a % -8, a % 7, a % -10, a % 0x7fffffff, a % 0x80000000);
            default: return mix(a * b + a, b - a * b, a + (b << 3), a & ~b, a << b | a >>> -b, a - (b >> 31),
                    Math.abs(a), Math.min(a, b) - Math.max(a, b));
        }
    }

    static int mix(int a, int b, int c, int d, int e, int f, int g, int h) {
        return ((((((a * 31 + b) * 31 + c) * 31 + d) * 31 + e) * 31 + f) * 31 + g) * 31 + h;
    }

    public static void main(String[] args) {
        for (int op = 0; op < NAMES.length; op++) {
            long hash = 0;
            for (int a : EDGES) {
                for (int b : EDGES) {
                    hash = hash * 1000003 + apply(op, a, b);
                }
            }
            System.out.println(NAMES[op] + " " + hash);
        }
        int bits = 0;
        for (int a : EDGES) {
            bits = bits * 31 + mix(Integer.bitCount(a), Integer.numberOfLeadingZeros(a), Integer.reverse(a),
                    Integer.numberOfTrailingZeros(a), Integer.reverseBytes(a), Integer.rotateRight(a, 37),
                    Integer.divideUnsigned(a, 3), Math.floorMod(a, -5));
        }
        System.out.println("bits " + bits);
    }
}
