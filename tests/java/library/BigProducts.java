// keep:
import java.math.BigInteger;
import java.util.Random;

/** The runtime multiplies 64 bits at a time, while a BigInteger may have an odd number of 32-bit words. */
public class BigProducts {
    static final Random RANDOM = new Random(1);

    interface Maker {
        BigInteger ofWords(int words);
    }

    static BigInteger random(int words) {
        return new BigInteger(32 * words, RANDOM).setBit(32 * words - 1 - RANDOM.nextInt(32));
    }

    /** A product of such numbers carries as far as any can. */
    static BigInteger ones(int words) {
        return BigInteger.ONE.shiftLeft(32 * words).subtract(BigInteger.ONE);
    }

    static BigInteger sparse(int words) {
        return BigInteger.ONE.shiftLeft(32 * words - 32).setBit(0);
    }

    static void check(String label, Maker maker) {
        long products = 0;
        for (int left : new int[] {2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 33}) {
            for (int right : new int[] {2, 3, 4, 5, 8, 11, 32}) {
                products = products * 1000003 + maker.ofWords(left).multiply(maker.ofWords(right).negate()).hashCode();
            }
        }
        // From 80 words on, the library splits a product into smaller ones.
        for (int words : new int[] {79, 81}) {
            products = products * 1000003 + maker.ofWords(words).multiply(maker.ofWords(words + 2)).hashCode();
        }
        long squares = 0;
        for (int words : new int[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 20, 21, 22, 63, 127}) {
            squares = squares * 1000003 + maker.ofWords(words).pow(2).hashCode();
        }
        long powers = 0;
        for (int words : new int[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 32}) {
            BigInteger modulus = maker.ofWords(words).setBit(0);
            BigInteger exponent = BigInteger.valueOf(words < 10 ? 0x2d7 : 11);
            powers = powers * 1000003 + random(words + 1).modPow(exponent, modulus).hashCode();
            powers = powers * 1000003 + modulus.subtract(BigInteger.ONE).modPow(exponent, modulus).hashCode();
        }
        powers = powers * 1000003 + random(5).modPow(random(1), maker.ofWords(6).shiftLeft(70)).hashCode();
        System.out.println(label + ": products " + products + ", squares " + squares + ", powers " + powers);
    }

    public static void main(String[] args) {
        check("random", BigProducts::random);
        check("ones", BigProducts::ones);
        check("sparse", BigProducts::sparse);
    }
}
