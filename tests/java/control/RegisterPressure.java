/**
 * More live values of each kind than there are registers. They rotate round a loop, which makes cycles of moves, and
 * must survive calls, collections and a catch.
 */
public class RegisterPressure {
    record Box(int value) {}

    static void disturb(int round) {
        if (round % 3 == 1) {
            System.gc();
        } else if (round % 3 == 2) {
            throw new IllegalStateException();
        }
    }

    static long rotate(int seed, int rounds) {
        int i0 = seed * 2; int i1 = seed * 3; int i2 = seed * 4; int i3 = seed * 5; int i4 = seed * 6;
        int i5 = seed * 7; int i6 = seed * 8; int i7 = seed * 9; int i8 = seed * 10; int i9 = seed * 11;
        int i10 = seed * 12; int i11 = seed * 13; int i12 = seed * 14; int i13 = seed * 15; int i14 = seed * 16;
        int i15 = seed * 17;
        long l0 = (long) seed << 30; long l1 = (long) seed << 31; long l2 = (long) seed << 32;
        long l3 = (long) seed << 33; long l4 = (long) seed << 34; long l5 = (long) seed << 35;
        long l6 = (long) seed << 36; long l7 = (long) seed << 37; long l8 = (long) seed << 38;
        long l9 = (long) seed << 39;
        double d0 = seed + 0.5; double d1 = seed + 1.5; double d2 = seed + 2.5; double d3 = seed + 3.5;
        double d4 = seed + 4.5; double d5 = seed + 5.5; double d6 = seed + 6.5; double d7 = seed + 7.5;
        double d8 = seed + 8.5; double d9 = seed + 9.5; double d10 = seed + 10.5; double d11 = seed + 11.5;
        double d12 = seed + 12.5; double d13 = seed + 13.5; double d14 = seed + 14.5; double d15 = seed + 15.5;
        double d16 = seed + 16.5; double d17 = seed + 17.5; double d18 = seed + 18.5; double d19 = seed + 19.5;
        double d20 = seed + 20.5; double d21 = seed + 21.5; double d22 = seed + 22.5; double d23 = seed + 23.5;
        float f0 = seed - 0.25f; float f1 = seed - 1.25f; float f2 = seed - 2.25f; float f3 = seed - 3.25f;
        float f4 = seed - 4.25f; float f5 = seed - 5.25f; float f6 = seed - 6.25f; float f7 = seed - 7.25f;
        float f8 = seed - 8.25f; float f9 = seed - 9.25f; float f10 = seed - 10.25f; float f11 = seed - 11.25f;
        Box b0 = new Box(seed + 0); Box b1 = new Box(seed + 1); Box b2 = new Box(seed + 2);
        Box b3 = new Box(seed + 3); Box b4 = new Box(seed + 4); Box b5 = new Box(seed + 5);
        Box b6 = new Box(seed + 6); Box b7 = new Box(seed + 7); Box b8 = new Box(seed + 8);
        Box b9 = new Box(seed + 9); Box b10 = new Box(seed + 10); Box b11 = new Box(seed + 11);
        Box b12 = new Box(seed + 12); Box b13 = new Box(seed + 13);
        for (int round = 0; round < rounds; round++) {
            int i = i0; long l = l0; double d = d0; float f = f0; Box b = b0;
            i0 = i1; i1 = i2; i2 = i3; i3 = i4; i4 = i5; i5 = i6; i6 = i7; i7 = i8; i8 = i9; i9 = i10; i10 = i11;
            i11 = i12; i12 = i13; i13 = i14; i14 = i15; i15 = i;
            l0 = l1; l1 = l2; l2 = l3; l3 = l4; l4 = l5; l5 = l6; l6 = l7; l7 = l8; l8 = l9; l9 = l;
            try {
                i3++;
                d7 *= 2;
                disturb(round);
                i3 += 100;
                b5 = new Box(b5.value + i3);
            } catch (IllegalStateException e) {
                l2 += i3 + b9.value;
                f4 += (float) d7;
            }
            d0 = d1; d1 = d2; d2 = d3; d3 = d4; d4 = d5; d5 = d6; d6 = d7; d7 = d8; d8 = d9; d9 = d10; d10 = d11;
            d11 = d12; d12 = d13; d13 = d14; d14 = d15; d15 = d16; d16 = d17; d17 = d18; d18 = d19; d19 = d20;
            d20 = d21; d21 = d22; d22 = d23; d23 = d;
            f0 = f1; f1 = f2; f2 = f3; f3 = f4; f4 = f5; f5 = f6; f6 = f7; f7 = f8; f8 = f9; f9 = f10; f10 = f11;
            f11 = f;
            b0 = b1; b1 = b2; b2 = b3; b3 = b4; b4 = b5; b5 = b6; b6 = b7; b7 = b8; b8 = b9; b9 = b10; b10 = b11;
            b11 = b12; b12 = b13; b13 = b;
        }
        long h = 0;
        h = h * 31 + i0; h = h * 31 + i1; h = h * 31 + i2; h = h * 31 + i3; h = h * 31 + i4; h = h * 31 + i5;
        h = h * 31 + i6; h = h * 31 + i7; h = h * 31 + i8; h = h * 31 + i9; h = h * 31 + i10; h = h * 31 + i11;
        h = h * 31 + i12; h = h * 31 + i13; h = h * 31 + i14; h = h * 31 + i15;
        h = h * 31 + l0; h = h * 31 + l1; h = h * 31 + l2; h = h * 31 + l3; h = h * 31 + l4; h = h * 31 + l5;
        h = h * 31 + l6; h = h * 31 + l7; h = h * 31 + l8; h = h * 31 + l9;
        h = h * 31 + (long) (d0 * 4); h = h * 31 + (long) (d1 * 4); h = h * 31 + (long) (d2 * 4);
        h = h * 31 + (long) (d3 * 4); h = h * 31 + (long) (d4 * 4); h = h * 31 + (long) (d5 * 4);
        h = h * 31 + (long) (d6 * 4); h = h * 31 + (long) (d7 * 4); h = h * 31 + (long) (d8 * 4);
        h = h * 31 + (long) (d9 * 4); h = h * 31 + (long) (d10 * 4); h = h * 31 + (long) (d11 * 4);
        h = h * 31 + (long) (d12 * 4); h = h * 31 + (long) (d13 * 4); h = h * 31 + (long) (d14 * 4);
        h = h * 31 + (long) (d15 * 4); h = h * 31 + (long) (d16 * 4); h = h * 31 + (long) (d17 * 4);
        h = h * 31 + (long) (d18 * 4); h = h * 31 + (long) (d19 * 4); h = h * 31 + (long) (d20 * 4);
        h = h * 31 + (long) (d21 * 4); h = h * 31 + (long) (d22 * 4); h = h * 31 + (long) (d23 * 4);
        h = h * 31 + (long) (f0 * 4); h = h * 31 + (long) (f1 * 4); h = h * 31 + (long) (f2 * 4);
        h = h * 31 + (long) (f3 * 4); h = h * 31 + (long) (f4 * 4); h = h * 31 + (long) (f5 * 4);
        h = h * 31 + (long) (f6 * 4); h = h * 31 + (long) (f7 * 4); h = h * 31 + (long) (f8 * 4);
        h = h * 31 + (long) (f9 * 4); h = h * 31 + (long) (f10 * 4); h = h * 31 + (long) (f11 * 4);
        h = h * 31 + b0.value; h = h * 31 + b1.value; h = h * 31 + b2.value; h = h * 31 + b3.value;
        h = h * 31 + b4.value; h = h * 31 + b5.value; h = h * 31 + b6.value; h = h * 31 + b7.value;
        h = h * 31 + b8.value; h = h * 31 + b9.value; h = h * 31 + b10.value; h = h * 31 + b11.value;
        h = h * 31 + b12.value; h = h * 31 + b13.value;
        return h;
    }

    public static void main(String[] args) {
        for (int rounds : new int[] {0, 1, 2, 3, 11}) {
            System.out.println(rotate(rounds + 5, rounds));
        }
    }
}
