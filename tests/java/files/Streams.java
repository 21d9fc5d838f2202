import java.io.*;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.concurrent.Callable;

public class Streams {
    static File root;

    static void show(Callable<?> step) {
        Object outcome;
        try {
            outcome = step.call();
        } catch (Exception e) {
            outcome = e;
        }
        System.out.println(String.valueOf(outcome).replace(root.getPath(), "ROOT"));
    }

    public static void main(String[] args) throws Exception {
        root = File.createTempFile("streams", "").getCanonicalFile();
        File deep = new File(root, "a/b");
        File file = new File(deep, "é.txt");
        show(() -> root.delete() + " " + deep.mkdirs() + " " + deep.mkdir() + " " + file.createNewFile() + " "
                + file.createNewFile());
        for (boolean append : new boolean[] {false, true}) {
            try (Writer out = new FileWriter(file, append)) {
                out.write("line " + append + "\n");
            }
        }
        FileInputStream in = new FileInputStream(file);
        show(() -> in.skip(5) + " " + in.read() + " " + in.available() + " " + in.getChannel().position());
        show(() -> in.read(new byte[1], 1, 1));
        show(() -> new String(in.readAllBytes()) + in.read());
        in.getChannel().close();
        show(in::read);
        show(() -> new FileInputStream(deep));
        show(() -> new FileInputStream(new File(root, "absent")));
        show(() -> new FileOutputStream(new File(file, "below")));

        try (RandomAccessFile random = new RandomAccessFile(file, "rw")) {
            random.setLength(3);
            random.seek(6);
            random.writeShort(-2);
            ByteBuffer all = ByteBuffer.allocate(9);
            show(() -> random.getChannel().read(all, 0) + " " + Arrays.toString(all.array()) + random.getFilePointer());
        }
        show(() -> { new RandomAccessFile(file, "r").write(1); return null; });
        show(() -> file.length() + " " + file.isFile() + " " + file.canExecute() + " " + file.setExecutable(true)
                + " " + file.canExecute());
        show(() -> file.setLastModified(5000) + " " + file.lastModified());
        show(() -> new File(deep, "../missing/.././x").getCanonicalPath());
        File moved = new File(root, "moved");
        show(() -> deep.delete() + " " + root.renameTo(new File(deep, "c")) + " " + deep.renameTo(moved));
        show(() -> new TreeSet<>(List.of(root.list())) + " " + file.list() + " " + file.exists());
        show(() -> new File(moved,
                "é.txt").delete() && moved.delete() && deep.getParentFile().delete() && root.delete());
    }
}
