// keep:
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;

/** Checksums and digests, for which the runtime has the processor's instructions, at every alignment and length. */
public class Checksums {
    /** This is more than the runtime works on in one piece. */
    static final byte[] DATA = new byte[65536 + 77];

    static void checksum(Checksum sum) {
        ByteBuffer direct = ByteBuffer.allocateDirect(DATA.length).put(DATA);
        long[] hashes = new long[4];
        for (int length = 0; length <= 70; length++) {
            int from = length % 9;
            sum.reset();
            sum.update(DATA, from, length);
            hashes[0] = hashes[0] * 1000003 + sum.getValue();
            sum.update(direct.slice(from, length + 3).position(3));
            hashes[1] = hashes[1] * 1000003 + sum.getValue();
            sum.update(ByteBuffer.wrap(DATA, from, length).asReadOnlyBuffer());
            hashes[2] = hashes[2] * 1000003 + sum.getValue();
            sum.update(DATA[length] * 257);
            hashes[3] = hashes[3] * 1000003 + sum.getValue();
        }
        System.out.println(sum.getClass().getSimpleName() + " " + Arrays.toString(hashes));
        sum.update(DATA, 1, 65536);
        sum.update(direct.position(3));
        System.out.println("long " + sum.getValue() + " " + direct.remaining());
        sum.reset();
        sum.update(DATA);
        System.out.println("whole " + sum.getValue());
        // These bytes clear the register, which must not be taken for a failure.
        sum.reset();
        sum.update(new byte[] {-1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0});
        System.out.println("cleared " + sum.getValue());
        for (int[] range : new int[][] {{-1, 20}, {1, -1}, {1, DATA.length}, {20, Integer.MAX_VALUE}}) {
            try {
                sum.update(DATA, range[0], range[1]);
            } catch (ArrayIndexOutOfBoundsException e) {
                System.out.println("refused " + Arrays.toString(range) + " " + sum.getValue());
            }
        }
    }

    static void digest(MessageDigest digest) throws CloneNotSupportedException {
        long hash = 0;
        for (int length : new int[] {0, 1, 55, 56, 63, 64, 65, 119, 120, 128, 321}) {
            digest.update(DATA, length % 7, length);
            hash = hash * 1000003 + Arrays.hashCode(digest.digest());
        }
        for (int from = 0, piece = 1; from < 500; from += piece, piece += 23) {
            digest.update(DATA, from, piece);
        }
        MessageDigest copy = (MessageDigest) digest.clone();
        digest.update(DATA, 0, 64);
        System.out.println(digest.getAlgorithm() + " " + hash + " " + HexFormat.of().formatHex(digest.digest()));
        System.out.println("its copy " + HexFormat.of().formatHex(copy.digest()));
    }

    public static void main(String[] args) throws Exception {
        byte[] pattern = new byte[1009];
        new Random(1).nextBytes(pattern);
        for (int at = 0; at < DATA.length; at += pattern.length) {
            System.arraycopy(pattern, 0, DATA, at, Math.min(pattern.length, DATA.length - at));
        }
        checksum(new CRC32());
        checksum(new CRC32C());
        for (String name : new String[] {"SHA-1", "SHA-224", "SHA-256"}) {
            digest(MessageDigest.getInstance(name));
        }
    }
}
