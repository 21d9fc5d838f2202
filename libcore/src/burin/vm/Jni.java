package burin.vm;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.DirectByteBufferPatch;
import java.util.HashMap;
import java.util.Map;
import jdk.internal.access.SharedSecrets;
import sun.nio.ch.DirectBuffer;

/** The Java half of JNI: which loader has which library, and the JNI functions that the runtime hands on to here. */
public final class Jni {
    private static final Map<String, Library> BY_PATH = new HashMap<>();

    private Jni() {}

    private static final class Library {
        private final String path;
        private final ClassLoader loader;

        Library(String path, ClassLoader loader) {
            this.path = path;
            this.loader = loader;
        }
    }

    /** Loads a library for {@code loader}, unless that has been done or is being done. */
    public static synchronized void load(ClassLoader loader, File file) {
        try (InputStream in = new FileInputStream(file)) {
            String path = file.getCanonicalPath();
            Library library = new Library(path, loader);
            Library earlier = BY_PATH.putIfAbsent(path, library);
            if (earlier == null) {
                open(library, in);
            } else if (earlier.loader != loader) {
                throw new UnsatisfiedLinkError("Native Library " + path + " already loaded in another classloader");
            }
        } catch (IOException unreadable) {
            throw new UnsatisfiedLinkError(unreadable.getMessage());
        }
    }

    private static void open(Library library, InputStream in) throws IOException {
        try {
            open(library.loader, library.path, in.readAllBytes());
        } catch (Throwable failure) {
            BY_PATH.remove(library.path);
            throw failure;
        }
    }

    private static native void open(ClassLoader loader, String path, byte[] file);

    private static Class<?> define(String name, ClassLoader loader, byte[] dex) {
        String binaryName = name == null ? null : name.replace('/', '.');
        return SharedSecrets.getJavaLangAccess().defineClass(loader, binaryName, dex, null, null);
    }

    private static Module moduleOf(Class<?> type) {
        return type.getModule();
    }

    private static void describe(Throwable exception) {
        System.err.print("Exception in thread \"" + Thread.currentThread().getName() + "\" ");
        exception.printStackTrace();
    }

    private static ByteBuffer wrap(long address, long capacity) {
        if (capacity < 0 || capacity > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("a buffer cannot have a capacity of " + capacity);
        }
        return DirectByteBufferPatch.at(address, (int) capacity);
    }

    private static long addressOf(Object buffer) {
        return buffer instanceof DirectBuffer direct ? direct.address() : 0;
    }

    private static long capacityOf(Object buffer) {
        return buffer instanceof DirectBuffer ? ((Buffer) buffer).capacity() : -1;
    }
}
