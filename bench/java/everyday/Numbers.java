import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Random;
import java.util.SplittableRandom;

/** Arithmetic beyond the machine's own. */
final class Numbers {
    private Numbers() {}

    static final class ModPow implements Everyday.Row {
        private final BigInteger modulus = new BigInteger(2048, new Random(1)).setBit(2047).setBit(0);
        private final BigInteger exponent = new BigInteger(2048, new Random(2));
        private BigInteger base = new BigInteger(2040, new Random(3));

        @Override
        public Long call() {
            base = base.modPow(exponent, modulus);
            return base.longValue();
        }
    }

    static final class BigProducts implements Everyday.Row {
        private final BigInteger one = new BigInteger(2000, new Random(1));
        private final BigInteger two = new BigInteger(1900, new Random(2));

        @Override
        public Long call() {
            BigInteger value = one;
            for (int i = 0; i < 250; i++) {
                value = value.multiply(two).add(value.multiply(value)).shiftRight(7).mod(one.add(two));
            }
            return value.longValue();
        }
    }

    static final class Decimals implements Everyday.Row {
        @Override
        public Long call() {
            BigDecimal total = BigDecimal.ZERO;
            for (int i = 1; i < 8_000; i++) {
                BigDecimal price = BigDecimal.valueOf(i * 37L, 2).multiply(new BigDecimal("1.19"));
                total = total.add(price.divide(BigDecimal.valueOf(7), MathContext.DECIMAL32));
            }
            return total.longValue();
        }
    }

    static final class Parsing implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 4_000; i++) {
                sum += Long.parseLong(Long.toString(i * 1_234_567L))
                        + (long) Double.parseDouble(Double.toString(i / 8.3));
            }
            return sum;
        }
    }

    static final class Functions implements Everyday.Row {
        @Override
        public Long call() {
            double sum = 0;
            for (int i = 1; i < 6_000; i++) {
                double x = i / 1000.0;
                sum += Math.sin(x) + Math.cos(x) + Math.exp(x) + Math.log(x) + Math.pow(x, 1.7) + Math.atan(x);
            }
            // JVMs may differ in the last bit of each.
            return Math.round(sum);
        }
    }

    static final class RandomNumbers implements Everyday.Row {
        @Override
        public Long call() {
            Random random = new Random(1);
            SplittableRandom splittable = new SplittableRandom(2);
            long sum = 0;
            for (int i = 0; i < 200_000; i++) {
                sum += random.nextInt(1000) + Long.remainderUnsigned(splittable.nextLong(), 77);
            }
            return sum;
        }
    }
}
