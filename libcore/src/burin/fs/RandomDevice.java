package burin.fs;

/** {@code /dev/random}, which is where the JDK gets every seed for {@code SecureRandom}. Writes are ignored. */
final class RandomDevice extends OpenFile {
    private static final int MOST_AT_ONCE = 4096;

    private static native boolean entropy(byte[] target);

    @Override
    protected int readSome(byte[] target, int offset, int count) {
        byte[] random = new byte[Math.min(count, MOST_AT_ONCE)];
        if (!entropy(random)) {
            // Unchecked, because the JDK answers an IOException by making do with a weaker seed.
            throw new java.security.ProviderException(
                    "this machine has no entropy source: its device tree has no /chosen/rng-seed");
        }
        System.arraycopy(random, 0, target, offset, random.length);
        return random.length;
    }
}
