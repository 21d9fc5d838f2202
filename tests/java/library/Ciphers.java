// keep: sun.net.www.protocol.http.Handler com.sun.crypto.provider.*
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.zip.CRC32;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** AES, for which the runtime has the processor's instructions, in each mode and with each size of key. */
public class Ciphers {
    static final Random RANDOM = new Random(1);

    record Setup(String mode, byte[] key, byte[] iv) {
        Cipher start(int direction) throws GeneralSecurityException {
            boolean pads = mode.equals("ECB") || mode.equals("CBC");
            Cipher cipher = Cipher.getInstance("AES/" + mode + (pads ? "/PKCS5Padding" : "/NoPadding"));
            cipher.init(direction, new SecretKeySpec(key, "AES"), switch (mode) {
                case "ECB" -> null;
                case "GCM" -> new GCMParameterSpec(128, iv);
                default -> new IvParameterSpec(iv);
            });
            if (mode.equals("GCM")) {
                cipher.updateAAD(key, 0, key.length - 3);
            }
            return cipher;
        }
    }

    static byte[] random(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    static long checksum(byte[] bytes) {
        CRC32 sum = new CRC32();
        sum.update(bytes);
        return sum.getValue();
    }

    static byte[] inPieces(Cipher cipher, byte[] input) throws GeneralSecurityException {
        byte[] output = new byte[input.length + 32];
        int written = 0;
        for (int from = 0, piece = 1; from < input.length; from += piece, piece += 18) {
            written += cipher.update(input, from, Math.min(piece, input.length - from), output, written);
        }
        return Arrays.copyOf(output, written + cipher.doFinal(output, written));
    }

    /** The output goes into the input's own array, {@code shift} bytes further on. */
    static byte[] inPlace(Cipher cipher, byte[] input, int shift) throws GeneralSecurityException {
        byte[] both = new byte[input.length + 48];
        System.arraycopy(input, 0, both, 7, input.length);
        int written = cipher.doFinal(both, 7, input.length, both, 7 + shift);
        return Arrays.copyOfRange(both, 7 + shift, 7 + shift + written);
    }

    static void check(Setup setup, int length, int shift) throws GeneralSecurityException {
        byte[] plain = random(length);
        byte[] secret = setup.start(Cipher.ENCRYPT_MODE).doFinal(plain);
        Cipher decrypter = setup.start(Cipher.DECRYPT_MODE);
        System.out.println(setup.mode + " " + 8 * setup.key.length + ", " + length + " bytes: " + checksum(secret)
                + " " + Arrays.equals(secret, inPieces(setup.start(Cipher.ENCRYPT_MODE), plain))
                + " " + Arrays.equals(secret, inPlace(setup.start(Cipher.ENCRYPT_MODE), plain, shift))
                + " " + Arrays.equals(plain, inPieces(decrypter, secret))
                + " " + Arrays.equals(plain, inPlace(setup.start(Cipher.DECRYPT_MODE), secret, shift)));
    }

    /** The counter carries out of its last byte, its last word, its lower half and the whole block. */
    static void carries() throws GeneralSecurityException {
        for (int ones : new int[] {1, 4, 8, 16}) {
            byte[] counter = random(16);
            Arrays.fill(counter, 16 - ones, 16, (byte) -1);
            counter[15] = -3;
            byte[] stream = new Setup("CTR", random(16), counter).start(Cipher.ENCRYPT_MODE).doFinal(new byte[150]);
            System.out.println("carry from " + HexFormat.of().formatHex(counter) + ": " + checksum(stream));
        }
    }

    static void forgery() throws GeneralSecurityException {
        Setup setup = new Setup("GCM", random(16), random(12));
        byte[] secret = setup.start(Cipher.ENCRYPT_MODE).doFinal(random(100));
        secret[40] ^= 1;
        try {
            System.out.println("accepted " + setup.start(Cipher.DECRYPT_MODE).doFinal(secret).length);
        } catch (AEADBadTagException e) {
            System.out.println("a changed bit is noticed");
        }
    }

    public static void main(String[] args) throws GeneralSecurityException {
        for (String mode : new String[] {"ECB", "CBC", "CTR", "GCM"}) {
            check(new Setup(mode, random(16), random(16)), 0, 0);
            check(new Setup(mode, random(16), random(mode.equals("GCM") ? 12 : 16)), 163, 0);
            check(new Setup(mode, random(24), random(16)), 64, -5);
            check(new Setup(mode, random(32), random(16)), 111, 5);
        }
        // This is more than the runtime works on in one piece.
        for (String mode : new String[] {"CBC", "GCM"}) {
            Cipher cipher = new Setup(mode, random(16), random(16)).start(Cipher.ENCRYPT_MODE);
            System.out.println("long " + mode + ": " + checksum(cipher.doFinal(new byte[65536 + 50])));
        }
        carries();
        forgery();
    }
}
