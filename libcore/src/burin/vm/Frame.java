package burin.vm;

import java.lang.invoke.MethodType;
import java.lang.ref.Reference;

/** A frame that {@code StackWalker} reports. Its bytecode index is a DEX pc. */
final class Frame implements StackWalker.StackFrame {
    /** This keeps the method from being unloaded. */
    private final Class<?> type;

    private final int method;
    private final int pc;
    private final boolean retainsClass;

    Frame(int method, int pc, boolean retainsClass) {
        this.type = classOf(method);
        this.method = method;
        this.pc = pc;
        this.retainsClass = retainsClass;
    }

    @Override
    public Class<?> getDeclaringClass() {
        checkRetained();
        return type;
    }

    private void checkRetained() {
        if (!retainsClass) {
            throw new UnsupportedOperationException("No access to RETAIN_CLASS_REFERENCE");
        }
    }

    @Override
    public String getClassName() {
        return type.getName();
    }

    @Override
    public String getMethodName() {
        return toStackTraceElement().getMethodName();
    }

    @Override
    public String getDescriptor() {
        if (Boot.release >= 25) {
            checkRetained();
        }
        String descriptor = descriptorOf(method);
        Reference.reachabilityFence(type);
        return descriptor;
    }

    @Override
    public MethodType getMethodType() {
        return MethodType.fromMethodDescriptorString(getDescriptor(), getDeclaringClass().getClassLoader());
    }

    @Override
    public int getByteCodeIndex() {
        return isNativeMethod() ? -1 : pc;
    }

    @Override
    public String getFileName() {
        return toStackTraceElement().getFileName();
    }

    @Override
    public int getLineNumber() {
        return toStackTraceElement().getLineNumber();
    }

    @Override
    public boolean isNativeMethod() {
        return toStackTraceElement().isNativeMethod();
    }

    @Override
    public StackTraceElement toStackTraceElement() {
        StackTraceElement element = StackTraceElementPatch.at(method, pc);
        Reference.reachabilityFence(type);
        return element;
    }

    @Override
    public String toString() {
        return toStackTraceElement().toString();
    }

    static native Class<?> classOf(int method);

    private static native String descriptorOf(int method);
}
