import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channels;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;

/** Asynchronous file channels, and transfers that have nothing to transfer. */
public class Asynchronous {
    static void show(String label, Callable<Object> attempt) {
        try {
            System.out.println(label + ": " + attempt.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e.getClass().getName() + " for " + e.getCause());
        }
    }

    public static void main(String[] args) throws Exception {
        Path path = Files.createTempFile("asynchronous", null);
        try (FileChannel empty = FileChannel.open(path, READ)) {
            var closed = Channels.newChannel(OutputStream.nullOutputStream());
            closed.close();
            show("to a closed channel", () -> empty.transferTo(0, 1, closed));
            show("to a read-only one", () -> empty.transferTo(0, 1, empty));
        }
        AsynchronousFileChannel channel = AsynchronousFileChannel.open(path, READ, WRITE);
        show("written", () -> channel.write(ByteBuffer.wrap("hello".getBytes()), 2).get() + " of " + channel.size());
        CompletableFuture<String> heard = new CompletableFuture<>();
        Thread main = Thread.currentThread();
        channel.read(ByteBuffer.allocate(9), 3, "tag", new CompletionHandler<>() {
            @Override
            public void completed(Integer count, String tag) {
                heard.complete(count + " " + tag + " " + (Thread.currentThread() == main));
            }

            @Override
            public void failed(Throwable problem, String tag) {
                heard.completeExceptionally(problem);
            }
        });
        show("read", heard::get);
        show("before the start", () -> channel.read(ByteBuffer.allocate(1), -1));
        var lock = channel.lock().get();
        show("locked", () -> (lock.acquiredBy() == channel) + " " + lock.channel());
        show("twice", channel::tryLock);
        channel.close();
        show("closed", () -> lock.isValid() + " " + channel.read(ByteBuffer.allocate(1), 0).get());
        Files.delete(path);
    }
}
