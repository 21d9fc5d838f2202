// burin: --leave-as-dex Dex
/** An interface with more methods than the IMT has slots (43), so that some calls must resolve a conflict. */
public class ManyInterfaceMethods {
    interface Wide {
        int m0(int a); int m1(int a); int m2(int a); int m3(int a); int m4(int a); int m5(int a); int m6(int a);
        int m7(int a); int m8(int a); int m9(int a); int m10(int a); int m11(int a); int m12(int a); int m13(int a);
        int m14(int a); int m15(int a); int m16(int a); int m17(int a); int m18(int a); int m19(int a);
        int m20(int a); int m21(int a); int m22(int a); int m23(int a); int m24(int a); int m25(int a);
        int m26(int a); int m27(int a); int m28(int a); int m29(int a); int m30(int a); int m31(int a);
        int m32(int a); int m33(int a); int m34(int a); int m35(int a); int m36(int a); int m37(int a);
        int m38(int a); int m39(int a); int m40(int a); int m41(int a); int m42(int a); int m43(int a);
        int m44(int a); int m45(int a); int m46(int a); int m47(int a); int m48(int a); int m49(int a);
    }

    /** Spares each receiver fifty bodies. */
    interface Defaults extends Wide {
        default int m0(int a) { return a + 0; } default int m1(int a) { return a + 1; }
        default int m2(int a) { return a + 2; } default int m3(int a) { return a + 3; }
        default int m4(int a) { return a + 4; } default int m5(int a) { return a + 5; }
        default int m6(int a) { return a + 6; } default int m7(int a) { return a + 7; }
        default int m8(int a) { return a + 8; } default int m9(int a) { return a + 9; }
        default int m10(int a) { return a + 10; } default int m11(int a) { return a + 11; }
        default int m12(int a) { return a + 12; } default int m13(int a) { return a + 13; }
        default int m14(int a) { return a + 14; } default int m15(int a) { return a + 15; }
        default int m16(int a) { return a + 16; } default int m17(int a) { return a + 17; }
        default int m18(int a) { return a + 18; } default int m19(int a) { return a + 19; }
        default int m20(int a) { return a + 20; } default int m21(int a) { return a + 21; }
        default int m22(int a) { return a + 22; } default int m23(int a) { return a + 23; }
        default int m24(int a) { return a + 24; } default int m25(int a) { return a + 25; }
        default int m26(int a) { return a + 26; } default int m27(int a) { return a + 27; }
        default int m28(int a) { return a + 28; } default int m29(int a) { return a + 29; }
        default int m30(int a) { return a + 30; } default int m31(int a) { return a + 31; }
        default int m32(int a) { return a + 32; } default int m33(int a) { return a + 33; }
        default int m34(int a) { return a + 34; } default int m35(int a) { return a + 35; }
        default int m36(int a) { return a + 36; } default int m37(int a) { return a + 37; }
        default int m38(int a) { return a + 38; } default int m39(int a) { return a + 39; }
        default int m40(int a) { return a + 40; } default int m41(int a) { return a + 41; }
        default int m42(int a) { return a + 42; } default int m43(int a) { return a + 43; }
        default int m44(int a) { return a + 44; } default int m45(int a) { return a + 45; }
        default int m46(int a) { return a + 46; } default int m47(int a) { return a + 47; }
        default int m48(int a) { return a + 48; } default int m49(int a) { return a + 49; }
    }

    interface Heavy {
        String all(int a, long b, Object c, int d, int e, int f, int g, long h, float i, double j, Object k);
    }

    static class Plain implements Defaults, Heavy {
        public String all(int a, long b, Object c, int d, int e, int f, int g, long h, float i, double j, Object k) {
            return a + " " + b + " " + c + " " + d + e + f + g + " " + h + " " + i + " " + j + " " + k;
        }
    }

    static class Overrides extends Plain {
        public int m0(int a) { return a * 2; } public int m7(int a) { return a * 9; }
        public int m14(int a) { return a * 16; } public int m21(int a) { return a * 23; }
        public int m28(int a) { return a * 30; } public int m35(int a) { return a * 37; }
        public int m42(int a) { return a * 44; } public int m49(int a) { return a * 51; }
    }

    static int[] callAll(Wide w, int a) {
        return new int[] {
            w.m0(a), w.m1(a), w.m2(a), w.m3(a), w.m4(a), w.m5(a), w.m6(a), w.m7(a), w.m8(a), w.m9(a), w.m10(a),
            w.m11(a), w.m12(a), w.m13(a), w.m14(a), w.m15(a), w.m16(a), w.m17(a), w.m18(a), w.m19(a), w.m20(a),
            w.m21(a), w.m22(a), w.m23(a), w.m24(a), w.m25(a), w.m26(a), w.m27(a), w.m28(a), w.m29(a), w.m30(a),
            w.m31(a), w.m32(a), w.m33(a), w.m34(a), w.m35(a), w.m36(a), w.m37(a), w.m38(a), w.m39(a), w.m40(a),
            w.m41(a), w.m42(a), w.m43(a), w.m44(a), w.m45(a), w.m46(a), w.m47(a), w.m48(a), w.m49(a),
        };
    }

    public static void main(String[] args) {
        for (int round = 1; round <= 2; round++) {
            for (Plain receiver : new Plain[] {new Plain(), new Overrides(), new DexOverrides()}) {
                System.out.println(java.util.Arrays.toString(callAll(receiver, round * 100)));
                System.out.println(((Heavy) receiver).all(round, 1L << 40, "c", 4, 5, 6, 7, -8, 9.5f, 10.25, "k"));
            }
        }
    }
}

class DexOverrides extends ManyInterfaceMethods.Overrides {
    public int m0(int a) { return -super.m0(a); } public int m1(int a) { return -super.m1(a); }
    public int m43(int a) { return -super.m43(a); } public int m44(int a) { return -super.m44(a); }
    public int m49(int a) { return -super.m49(a); }
}
