import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.zip.Adler32;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Digests, ciphers, checksums and encodings, over 256 KB. */
final class Codecs {
    private static final byte[] DATA = Everyday.bytes(256 << 10);
    private static final SecretKeySpec KEY = new SecretKeySpec(Everyday.bytes(16), "AES");

    private Codecs() {}

    private static long digest(String algorithm, int times) throws Exception {
        MessageDigest digest = MessageDigest.getInstance(algorithm);
        for (int i = 0; i < times; i++) {
            digest.update(DATA);
        }
        return ByteBuffer.wrap(digest.digest()).getLong();
    }

    private static long checksum(Checksum checksum, int times) {
        for (int i = 0; i < times; i++) {
            checksum.update(DATA);
        }
        return checksum.getValue();
    }

    static final class Sha256 implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            return digest("SHA-256", 8);
        }
    }

    static final class Sha1 implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            return digest("SHA-1", 8);
        }
    }

    static final class Sha512 implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            return digest("SHA-512", 6);
        }
    }

    static final class Md5 implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            return digest("MD5", 16);
        }
    }

    static final class AesGcm implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            long sum = 0;
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
            for (int at = 0; at < DATA.length; at += 4096) {
                cipher.init(Cipher.ENCRYPT_MODE, KEY, new GCMParameterSpec(128, DATA, at, 12));
                sum += cipher.doFinal(DATA, at, 4096)[4100];
            }
            return sum;
        }
    }

    static final class AesCbc implements Everyday.Row {
        @Override
        public Long call() throws Exception {
            Cipher cipher = Cipher.getInstance("AES/CBC/PKCS5Padding");
            cipher.init(Cipher.ENCRYPT_MODE, KEY, new IvParameterSpec(DATA, 0, 16));
            byte[] secret = cipher.doFinal(DATA);
            cipher.init(Cipher.DECRYPT_MODE, KEY, new IvParameterSpec(DATA, 0, 16));
            return (long) secret[DATA.length] + Arrays.mismatch(cipher.doFinal(secret), DATA);
        }
    }

    static final class Crc32 implements Everyday.Row {
        @Override
        public Long call() {
            return checksum(new CRC32(), 16) + checksum(new CRC32C(), 16);
        }
    }

    static final class Adler implements Everyday.Row {
        @Override
        public Long call() {
            return checksum(new Adler32(), 32);
        }
    }

    static final class Base64Text implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 4; i++) {
                sum += Base64.getDecoder().decode(Base64.getEncoder().encodeToString(DATA))[i];
            }
            return sum;
        }
    }

    static final class Deflate implements Everyday.Row {
        private final byte[] text = Arrays.toString(Arrays.copyOf(DATA, 12_000)).getBytes();

        @Override
        public Long call() throws Exception {
            byte[] packed = new byte[text.length];
            Deflater deflater = new Deflater();
            deflater.setInput(text);
            deflater.finish();
            Inflater inflater = new Inflater();
            inflater.setInput(packed, 0, deflater.deflate(packed));
            long length = inflater.inflate(new byte[text.length]);
            deflater.end();
            inflater.end();
            return length;
        }
    }
}
