import java.io.*;
import java.security.*;
import java.util.*;

public class DigestsAndSerialization {
    public static void main(String[] args) throws Exception {
        for (String name : List.of("MD5", "SHA-1", "SHA-256", "SHA-512")) {
            System.out.println(HexFormat.of().formatHex(MessageDigest.getInstance(name).digest("abc".getBytes())));
        }
        SecureRandom random = new SecureRandom();
        System.out.println(random.nextLong() != random.nextLong());
        System.out.println(Arrays.equals(random.generateSeed(16), random.generateSeed(16)));
        System.out.println(UUID.randomUUID().version());

        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(new ArrayList<>(List.of(1.5, "text", new TreeMap<>(Map.of(1, 'c')))));
        }
        System.out.println(Arrays.hashCode(bytes.toByteArray()));
        System.out.println(new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
    }
}
