package java.lang.invoke;

import static java.lang.invoke.MethodHandleNatives.Constants.*;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import sun.invoke.util.VerifyAccess;

/** Resolves a name to an {@code ArtMethod} or an {@code ArtField}, and describes it as HotSpot would. */
@Patch("java.lang.invoke.MemberName")
final class MemberNamePatch {
    @Shadow private Class<?> clazz;
    @Shadow private String name;
    @Shadow private int flags;

    /** The address of the method or the field, once it is resolved. */
    private int member;

    static MemberNamePatch of(MemberName name) {
        return (MemberNamePatch) (Object) name;
    }

    @Shadow
    public native Object getType();

    @Shadow
    public native byte getReferenceKind();

    /** Finds the member that {@code holder} has. On success, sets its address, its class and its modifiers. */
    private native boolean find(Class<?> holder, String name, String descriptor);

    /** Likewise for a {@code Field}, a {@code Method} or a {@code Constructor}. */
    private native void findReflected(Object reflected);

    /** Where the field is in an instance or, if it is static, in its class. */
    native int fieldOffset();

    void resolve(Object reflected) {
        findReflected(reflected);
        if (reflected instanceof Field) {
            describeField(false);
        } else {
            describeMethod(clazz, false, reflected instanceof java.lang.reflect.Constructor);
        }
    }

    /** Resolves the name, or returns the error to throw. A null {@code caller} may use anything. */
    LinkageError resolveFor(Class<?> caller) {
        Class<?> holder = clazz;
        byte kind = getReferenceKind();
        if (getType() instanceof Class<?> fieldType) {
            if (!find(holder, name, fieldType.descriptorString())) {
                return new NoSuchFieldError(name);
            }
            describeField(kind >= REF_putField);
            return null;
        }

        MethodType type = (MethodType) getType();
        boolean takesAnything = holder == MethodHandle.class && name.equals("invokeBasic");
        int unresolved = flags;
        LinkageError error;
        if (find(holder, name, (takesAnything ? MethodType.genericMethodType(0, true) : type).descriptorString())) {
            error = misuse(holder, kind, type, caller);
        } else {
            error = new NoSuchMethodError(signature(holder, type));
        }
        if (error == null) {
            describeMethod(holder, kind == REF_invokeSpecial, name.equals("<init>"));
        } else {
            clazz = holder;
            flags = unresolved;
        }
        return error;
    }

    /** Why an instruction of this kind in {@code caller} could not call the method, if it could not. */
    private LinkageError misuse(Class<?> holder, byte kind, MethodType type, Class<?> caller) {
        if (kind == REF_invokeVirtual && holder.isInterface() || kind == REF_invokeInterface && !holder.isInterface()) {
            String found = holder.isInterface() ? "interface " : "class ";
            String wanted = holder.isInterface() ? "class" : "interface";
            return new IncompatibleClassChangeError("Found " + found + holder.getName() + ", but " + wanted
                    + " was expected");
        }
        if (caller != null && !isAccessible(holder, caller)) {
            String level = Modifier.isPrivate(flags) ? "private " : Modifier.isProtected(flags) ? "protected " : "";
            return new IllegalAccessError(
                    "class " + caller.getName() + " tried to access " + level + "method " + signature(clazz, type));
        }
        if (name.equals("<init>") && clazz != holder) {
            return new NoSuchMethodError(signature(holder, type));
        }
        if (Modifier.isStatic(flags) != (kind == REF_invokeStatic)) {
            String wanted = kind == REF_invokeStatic ? "Expected static method " : "Expecting non-static method ";
            return new IncompatibleClassChangeError(wanted + signature(holder, type));
        }
        if (kind == REF_invokeSpecial && Modifier.isAbstract(flags)) {
            return new AbstractMethodError(signature(holder, type));
        }
        return null;
    }

    /** JVMS 5.4.4. */
    private boolean isAccessible(Class<?> holder, Class<?> caller) {
        if (Modifier.isPublic(flags) || holder.isArray() && name.equals("clone")) {
            return true;
        }
        if (Modifier.isPrivate(flags)) {
            return caller.isNestmateOf(clazz);
        }
        boolean isRelated = holder.isAssignableFrom(caller) || caller.isAssignableFrom(holder);
        return VerifyAccess.isSamePackage(caller, clazz)
                || Modifier.isProtected(flags) && clazz.isAssignableFrom(caller)
                        && (Modifier.isStatic(flags) || isRelated);
    }

    private String signature(Class<?> holder, MethodType type) {
        StringBuilder text = new StringBuilder("'").append(type.returnType().getTypeName());
        text.append(' ').append(holder.getName()).append('.').append(name).append('(');
        for (int i = 0; i < type.parameterCount(); i++) {
            text.append(i == 0 ? "" : ", ").append(type.parameterType(i).getTypeName());
        }
        return text.append(")'").toString();
    }

    private void describeField(boolean isSetter) {
        boolean isStatic = Modifier.isStatic(flags);
        int kind = isSetter ? isStatic ? REF_putStatic : REF_putField : isStatic ? REF_getStatic : REF_getField;
        flags |= MN_IS_FIELD | kind << MN_REFERENCE_KIND_SHIFT;
        if (Modifier.isFinal(flags) && (isStatic || clazz.isRecord() || clazz.isHidden())) {
            flags |= MN_TRUSTED_FINAL;
        }
    }

    /** A method that nothing can override is called as {@code invokespecial} calls it. */
    private void describeMethod(Class<?> holder, boolean isSpecial, boolean isConstructor) {
        int kind;
        if (Modifier.isStatic(flags)) {
            kind = REF_invokeStatic;
        } else if (isSpecial || isConstructor || Modifier.isPrivate(flags)
                || Modifier.isFinal(flags | clazz.getModifiers())) {
            kind = REF_invokeSpecial;
        } else if (clazz.isInterface() && holder.isInterface()) {
            kind = REF_invokeInterface;
        } else {
            kind = REF_invokeVirtual;
            // A class counts as declaring what it inherits from an interface.
            clazz = clazz.isInterface() ? holder : clazz;
        }
        flags |= (isConstructor ? MN_IS_CONSTRUCTOR : MN_IS_METHOD) | kind << MN_REFERENCE_KIND_SHIFT;
    }
}
