package jdk.internal.reflect;

import burin.patch.Only;

/** Stands in for the JDK's writer of accessor classes, which nothing here reaches. */
@Only({17, 21})
final class MethodAccessorGenerator {
    private MethodAccessorGenerator() {}
}
