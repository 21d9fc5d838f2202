// keep:
import java.io.*;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.zip.*;

/** Prints no compressed bytes: two versions of zlib may choose differently. */
public class Zip {
    public static void main(String[] args) throws Exception {
        byte[] text = "to be or not to be, that is the question; ".repeat(40).getBytes();
        ByteBuffer direct = ByteBuffer.allocateDirect(text.length).put(text).flip();
        for (Checksum sum : List.of(new CRC32(), new Adler32(), new CRC32C())) {
            sum.update(7);
            sum.update(text, 3, 100);
            sum.update(direct.duplicate().position(5));
            System.out.println(sum.getValue());
        }

        byte[] fromZlib = HexFormat.of().parseHex("789ccb48cdc9c957c8402701680308b1");
        System.out.println(new String(new InflaterInputStream(new ByteArrayInputStream(fromZlib)).readAllBytes()));
        for (int damaged : new int[] {1, 2, 15}) {
            byte[] bytes = fromZlib.clone();
            bytes[damaged] ^= 4;
            Inflater inflater = new Inflater();
            inflater.setInput(bytes);
            try {
                inflater.inflate(new byte[99]);
            } catch (DataFormatException e) {
                System.out.println(e + " after " + inflater.getTotalOut());
            }
            inflater.end();
        }

        byte[] dictionary = "the question".getBytes();
        Deflater deflater = new Deflater(9);
        deflater.setDictionary(dictionary);
        System.out.println(deflater.getAdler());
        ByteBuffer packed = ByteBuffer.allocateDirect(4000);
        deflater.setInput(direct.duplicate());
        deflater.deflate(packed);
        deflater.setLevel(1);
        deflater.setInput(text);
        deflater.finish();
        while (!deflater.finished()) {
            deflater.deflate(packed);
        }
        System.out.println(deflater.getAdler() + " " + deflater.getTotalIn() + " " + (packed.position() < 400));
        Inflater inflater = new Inflater();
        inflater.setInput(packed.flip());
        byte[] unpacked = new byte[2 * text.length + 1];
        System.out.println(inflater.inflate(unpacked) + " " + inflater.needsDictionary() + " " + inflater.getAdler());
        try {
            inflater.setDictionary(text);
        } catch (IllegalArgumentException e) {
            System.out.println("wrong dictionary");
        }
        inflater.setDictionary(dictionary);
        System.out.println(inflater.inflate(unpacked) + " " + inflater.finished() + " " + inflater.getAdler());

        ByteArrayOutputStream gzip = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(gzip)) {
            out.write(text);
        }
        System.out.println(
                Arrays.equals(text, new GZIPInputStream(new ByteArrayInputStream(gzip.toByteArray())).readAllBytes()));

        File file = File.createTempFile("archive", ".zip");
        try (ZipOutputStream out = new ZipOutputStream(new FileOutputStream(file))) {
            for (int level : new int[] {0, 1, 6}) {
                out.setLevel(level);
                out.putNextEntry(new ZipEntry("level/" + level));
                out.write(text);
            }
        }
        try (ZipFile zip = new ZipFile(file)) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                boolean isSame = Arrays.equals(text, zip.getInputStream(entry).readAllBytes());
                System.out.println(entry + " " + entry.getCrc() + " " + isSame + " "
                        + (entry.getCompressedSize() < 400));
            }
        }
        System.out.println(file.delete());
    }
}
