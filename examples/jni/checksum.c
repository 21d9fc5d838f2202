/*
 * The natives of Checksum.java.
 *
 *     aarch64-linux-gnu-gcc -O2 -shared -fPIC -I$JAVA_HOME/include -I$JAVA_HOME/include/linux checksum.c -o libchecksum.so
 *     burin run Checksum.java --native libchecksum.so
 */
#include <jni.h>

JNIEXPORT jint JNICALL Java_Checksum_fletcher16(JNIEnv *env, jclass class, jbyteArray array) {
    jsize length = (*env)->GetArrayLength(env, array);
    unsigned char *bytes = (*env)->GetPrimitiveArrayCritical(env, array, NULL);
    jint low = 0, high = 0;
    for (jsize i = 0; i < length; i++) {
        low = (low + bytes[i]) % 255;
        high = (high + low) % 255;
    }
    (*env)->ReleasePrimitiveArrayCritical(env, array, bytes, JNI_ABORT);
    return high << 8 | low;
}

/* A @CriticalNative method gets neither a JNIEnv nor its class. */
JNIEXPORT jint JNICALL Java_Checksum_highByte(jint sum) {
    return sum >> 8;
}
