package java.lang.reflect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import jdk.internal.vm.annotation.Hidden;
import sun.invoke.util.Wrapper;

/** Works out the name and the methods of a proxy class, and has the runtime make it. */
final class ProxyClasses {
    private static final AtomicLong COUNT = new AtomicLong();

    private ProxyClasses() {}

    /** A method of the proxy: the first that asked for it, and the exceptions that all who did allow. */
    private static final class Entry {
        final Method method;
        Class<?>[] exceptions;

        Entry(Method method) {
            this.method = method;
            exceptions = method.getSharedExceptionTypes();
        }

        void narrowTo(Class<?>[] others) {
            List<Class<?>> common = new ArrayList<>();
            for (Class<?> own : exceptions) {
                for (Class<?> other : others) {
                    Class<?> narrower = own.isAssignableFrom(other) ? other : other.isAssignableFrom(own) ? own : null;
                    if (narrower != null) {
                        common.add(narrower);
                    }
                }
            }
            exceptions = common.toArray(new Class<?>[0]);
        }
    }

    static Class<?> create(Module module, Class<?>[] interfaces) {
        List<Entry> entries = entries(interfaces);
        Method[] methods = new Method[entries.size()];
        Class<?>[][] exceptions = new Class<?>[methods.length][];
        for (int i = 0; i < methods.length; i++) {
            methods[i] = entries.get(i).method;
            exceptions[i] = entries.get(i).exceptions;
        }

        int flags = Modifier.PUBLIC | Modifier.FINAL;
        String home = module.getName();
        for (Class<?> type : interfaces) {
            if (!Modifier.isPublic(type.getModifiers())) {
                flags = Modifier.FINAL;
                home = type.getPackageName();
                break;
            } else if (!type.getModule().isExported(type.getPackageName())) {
                home = "com.sun.proxy." + module.getName();
            }
        }
        String name = (home.isEmpty() ? "$Proxy" : home + ".$Proxy") + COUNT.getAndIncrement();
        return define(module.getClassLoader(), module, name, flags, interfaces, methods, exceptions);
    }

    /** One entry for each name, parameter list and result type. Those of {@code Object} come first, and so win. */
    private static List<Entry> entries(Class<?>[] interfaces) {
        Map<List<Object>, List<Entry>> overloads = new LinkedHashMap<>();
        for (Method method : Object.class.getMethods()) {
            if (!Modifier.isFinal(method.getModifiers())) {
                add(overloads, method);
            }
        }
        for (Class<?> type : interfaces) {
            for (Method method : type.getMethods()) {
                if (!Modifier.isStatic(method.getModifiers())) {
                    add(overloads, method);
                }
            }
        }
        List<Entry> all = new ArrayList<>();
        for (List<Entry> alike : overloads.values()) {
            checkResults(alike);
            all.addAll(alike);
        }
        return all;
    }

    private static void add(Map<List<Object>, List<Entry>> overloads, Method method) {
        List<Object> key = List.of(method.getName(), Arrays.asList(method.getSharedParameterTypes()));
        List<Entry> alike = overloads.computeIfAbsent(key, absent -> new ArrayList<>(1));
        for (Entry entry : alike) {
            if (entry.method.getReturnType() == method.getReturnType()) {
                entry.narrowTo(method.getSharedExceptionTypes());
                return;
            }
        }
        alike.add(new Entry(method));
    }

    /** Methods that differ only in their result must have one result type that suits them all. */
    private static void checkResults(List<Entry> alike) {
        if (alike.size() == 1) {
            return;
        }
        String signature = alike.get(0).method.toShortSignature();
        List<Class<?>> narrowest = new ArrayList<>();
        for (Entry entry : alike) {
            Class<?> result = entry.method.getReturnType();
            if (result.isPrimitive()) {
                throw new IllegalArgumentException("methods with same signature " + signature
                        + " but incompatible return types: " + result.getName() + " and others");
            }
            narrowest.removeIf(wider -> wider.isAssignableFrom(result));
            if (narrowest.stream().noneMatch(result::isAssignableFrom)) {
                narrowest.add(result);
            }
        }
        if (narrowest.size() > 1) {
            throw new IllegalArgumentException(
                    "methods with same signature " + signature + " but incompatible return types: " + narrowest);
        }
    }

    /** The adapter of a method whose result is of this primitive type calls this if the handler returns null. */
    @Hidden
    private static void noResult(Class<?> type) {
        throw new NullPointerException("Cannot invoke \"" + Wrapper.asWrapperType(type).getName() + "." + type
                + "Value()\" because the invocation handler returned null");
    }

    /** Whether {@link #create} made the class. */
    static native boolean isDefinedHere(Class<?> type);

    private static native Class<?> define(ClassLoader loader, Module module, String name, int flags,
            Class<?>[] interfaces, Method[] methods, Class<?>[][] exceptions);
}
