package java.util.concurrent;

import burin.patch.Patch;
import burin.patch.Replace;

/** Orders the keys of a crowded bin without building the reflective objects for their generic types. */
@Patch("java.util.concurrent.ConcurrentHashMap")
final class ConcurrentHashMapPatch {
    @Replace
    static Class<?> comparableClassFor(Object key) {
        return key instanceof Comparable && ClassPatch.comparesWithItself(key.getClass()) ? key.getClass() : null;
    }
}
