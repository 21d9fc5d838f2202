package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Boot;
import burin.vm.Modules;
import java.security.ProtectionDomain;
import jdk.internal.loader.BootLoader;
import jdk.internal.reflect.ConstantPool;

/** What HotSpot keeps beside a class is kept in fields here, and worked out on first use. */
@Patch("java.lang.Class")
public final class ClassPatch {
    /** What a class file's major version is ahead of its Java release. */
    private static final int MAJOR_VERSION_BIAS = 44;

    @Shadow private ClassLoader classLoader;
    @Shadow private transient Module module;
    @Shadow transient Object classData;
    @Shadow private transient volatile Object[] enumConstants;

    /** Set when a loader defines the class with a domain of its own choosing, or else on first use. */
    transient ProtectionDomain definedDomain;

    @Only({17, 21})
    private transient Object[] signers;
    private transient volatile ConstantPool constantPool;

    /** For a proxy class, what the runtime needs to pass its calls on. */
    private transient Object[] proxyData;

    /** The complement of the modifiers, once the runtime has looked them up. */
    private int invertedModifiers;

    /** Views a class as the patch, to reach what was added. */
    static ClassPatch patched(Class<?> type) {
        return (ClassPatch) (Object) type;
    }

    private Class<?> self() {
        return (Class<?>) (Object) this;
    }

    @Replace
    public int getModifiers() {
        int inverted = invertedModifiers;
        return inverted != 0 ? ~inverted : initModifiers();
    }

    private native int initModifiers();

    @Replace
    public Module getModule() {
        Module known = module;
        if (known == null) {
            if (self().isArray()) {
                known = self().getComponentType().getModule();
            } else if (classLoader == null && self().getName().startsWith("dalvik.")) {
                // No module of the JDK exports it, and a program has to be able to use it by reflection.
                known = BootLoader.getUnnamedModule();
            } else {
                known = Modules.of(self());
            }
            module = known;
        }
        return known;
    }

    @Only({17, 21})
    @Replace
    private ProtectionDomain getProtectionDomain0() {
        return domain();
    }

    /** Null for the library's classes, which have every permission. */
    ProtectionDomain domain() {
        if (self().isArray()) {
            return patched(self().getComponentType()).domain();
        }
        if (definedDomain != null || classLoader == null || proxyData != null) {
            return definedDomain;
        }
        return definedDomain = ClassLoaderPatch.patched(classLoader).domainOf(self());
    }

    @Only({17, 21})
    @Replace
    public Object[] getSigners() {
        return signers == null ? null : signers.clone();
    }

    @Only({17, 21})
    @Replace
    void setSigners(Object[] signers) {
        if (!self().isPrimitive() && !self().isArray()) {
            this.signers = signers;
        }
    }

    /** DEX has no such version, so every class has the library's. */
    @Only({21, 25})
    @Replace
    private int getClassFileVersion0() {
        return Boot.release + MAJOR_VERSION_BIAS;
    }

    @Replace
    ConstantPool getConstantPool() {
        ConstantPool pool = constantPool;
        if (pool == null) {
            constantPool = pool = new ConstantPool(self());
        }
        return pool;
    }

    /** A lambda's class is hidden, but has an ordinary name. */
    @Replace(keepAs = "ordinaryDescriptor")
    public String descriptorString() {
        boolean isLambda = self().isHidden() && self().getName().indexOf('/') < 0;
        return isLambda ? "L" + self().getName().replace('.', '/') + ";" : ordinaryDescriptor();
    }

    @Shadow
    private native String ordinaryDescriptor();

    /** Avoids reflection, so that an initialiser that uses {@code EnumSet} can still run offline. */
    @Replace
    Object[] getEnumConstantsShared() {
        Object[] constants = enumConstants;
        if (constants == null && self().isEnum()) {
            try {
                enumConstants = constants = callValues();
            } catch (RuntimeException unfinished) {
                // The enum's own initialiser is asking, before it has made its constants.
                return null;
            }
        }
        return constants;
    }

    private native Object[] callValues();

    @Shadow
    private native String getGenericSignature0();

    /** Whether the declaration of {@code type} says that it implements {@code Comparable} of itself. */
    public static boolean comparesWithItself(Class<?> type) {
        if (type == String.class) {
            return true;
        }
        String signature = patched(type).getGenericSignature0();
        String wanted = ";Ljava/lang/Comparable<L" + type.getName().replace('.', '/') + ";>;";
        for (int at = 0, depth = 0; signature != null && at < signature.length(); at++) {
            char next = signature.charAt(at);
            depth += next == '<' ? 1 : next == '>' ? -1 : 0;
            if (depth == 0 && signature.startsWith(wanted, at)) {
                return true;
            }
        }
        return false;
    }
}

/** HotSpot fills in fields for these, where the runtime answers from its own record of the class. */
@Only(25)
@Patch("java.lang.Class")
final class ClassPatch25 {
    @Replace
    public native boolean isArray();

    @Replace
    public native boolean isInterface();

    @Replace
    public native boolean isPrimitive();

    @Replace(keepAs = "unrestrictedDomain")
    public ProtectionDomain getProtectionDomain() {
        ProtectionDomain own = ((ClassPatch) (Object) this).domain();
        return own == null ? unrestrictedDomain() : own;
    }

    @Shadow
    private native ProtectionDomain unrestrictedDomain();
}
