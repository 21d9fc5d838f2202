#include <jni.h>

/* These are declared to Java with narrower results, so the bits above those are junk. */
jint Java_HotCalls_asBoolean(JNIEnv *env, jclass calls, jint bits) { return bits; }
jint Java_HotCalls_asByte(JNIEnv *env, jclass calls, jint bits) { return bits; }
jint Java_HotCalls_asChar(JNIEnv *env, jclass calls, jint bits) { return bits; }
jint Java_HotCalls_asShort(JNIEnv *env, jclass calls, jint bits) { return bits; }

jfloat Java_HotCalls_mixed(JNIEnv *env, jclass calls, jdouble a, jint b, jfloat c, jlong d, jbyte e, jdouble f, jchar g,
                           jint h, jshort i) {
    return a + 2 * b + 4 * c + (d >> 30) + 8 * e + 16 * f + 32 * g + 64 * h + 128 * i;
}

jlong Java_HotCalls_tooMany(JNIEnv *env, jclass calls, jint a, jint b, jint c, jint d, jint e, jint f, jlong g) {
    return a + 10 * b + 100 * c + 1000 * d + 10000 * e + 100000 * f + g;
}

jint Java_HotCalls_nulls(JNIEnv *env, jobject self, jobject a, jint b, jobject c, jobject d, jobject e, jobject f) {
    jint nulls = !a + 2 * !c + 4 * !d + 8 * !e + 16 * !f;
    return b % 2 ? nulls : nulls + 32 * (*env)->IsSameObject(env, self, e) + 64 * (*env)->IsSameObject(env, c, f);
}

jobject Java_HotCalls_pick(JNIEnv *env, jobject self, jboolean own, jobject other) { return own ? self : other; }

jint Java_HotCalls_length(JNIEnv *env, jclass calls, jarray array) {
    return 10 * (*env)->GetArrayLength(env, array) + (*env)->GetObjectRefType(env, array);
}

jint Java_HotCalls_fastLength(JNIEnv *env, jclass calls, jarray array) { return (*env)->GetArrayLength(env, array); }
jint Java_HotCalls_fastSum(JNIEnv *env, jclass calls, jint a, jint b) { return a - b; }
jdouble Java_HotCalls_critical(jdouble a, jdouble b) { return a - b; }

jint Java_HotCalls_checked(JNIEnv *env, jclass calls, jint n) {
    if (n % 2) (*env)->ThrowNew(env, (*env)->FindClass(env, "java/lang/IllegalStateException"), "odd");
    return n;
}

/* An argument is still good after a call back into Java, which comes here again. */
jobject Java_HotCalls_around(JNIEnv *env, jclass calls, jobject kept, jint depth) {
    jmethodID back = (*env)->GetStaticMethodID(env, calls, "callBack", "(I)Ljava/lang/String;");
    jobject inner = (*env)->CallStaticObjectMethod(env, calls, back, depth);
    jclass string = (*env)->GetObjectClass(env, kept);
    jmethodID concat = (*env)->GetMethodID(env, string, "concat", "(Ljava/lang/String;)Ljava/lang/String;");
    return (*env)->CallObjectMethod(env, kept, concat, inner);
}

jboolean Java_HotCalls_holdsClass(JNIEnv *env, jclass calls) {
    jclass thread = (*env)->FindClass(env, "java/lang/Thread");
    jmethodID holds = (*env)->GetStaticMethodID(env, thread, "holdsLock", "(Ljava/lang/Object;)Z");
    return (*env)->CallStaticBooleanMethod(env, thread, holds, calls);
}

jint Java_HotCalls_changing(JNIEnv *env, jclass calls) { return 100; }
static jint first(JNIEnv *env, jclass calls) { return 1; }
static jint second(JNIEnv *env, jclass calls) { return 2; }

void Java_HotCalls_change(JNIEnv *env, jclass calls, jint which) {
    JNINativeMethod method = {"changing", "()I", which == 1 ? (void *)first : (void *)second};
    if (which == 0) (*env)->UnregisterNatives(env, calls);
    else (*env)->RegisterNatives(env, calls, &method, 1);
}

jint Java_HotCalls_spin(JNIEnv *env, jclass calls, jarray array, jint turns) {
    for (volatile jint turn = 0; turn < turns; turn++) {}
    return (*env)->GetArrayLength(env, array);
}
