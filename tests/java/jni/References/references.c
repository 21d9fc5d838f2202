#include <jni.h>

#define NATIVE(Type, name, ...) JNIEXPORT Type JNICALL Java_References_##name(JNIEnv *env, jclass class, ##__VA_ARGS__)

static jobject slots[4];
static int isReleased;

static void collect(JNIEnv *env, jclass class) {
    (*env)->CallStaticVoidMethod(env, class, (*env)->GetStaticMethodID(env, class, "collect", "()V"));
}

static jstring join(JNIEnv *env, jstring text, jobject object) {
    jclass string = (*env)->GetObjectClass(env, text);
    jmethodID toString = (*env)->GetMethodID(env, (*env)->FindClass(env, "java/lang/Object"), "toString", "()Ljava/lang/String;");
    jmethodID concat = (*env)->GetMethodID(env, string, "concat", "(Ljava/lang/String;)Ljava/lang/String;");
    return (*env)->CallObjectMethod(env, text, concat, (*env)->CallObjectMethod(env, object, toString));
}

NATIVE(jstring, frames, jobject argument) {
    jstring outer = (*env)->NewStringUTF(env, "outer "), doomed = (*env)->NewStringUTF(env, "doomed");
    (*env)->PushLocalFrame(env, 8);
    (*env)->DeleteLocalRef(env, doomed);
    jstring inner = join(env, outer, (*env)->NewLocalRef(env, argument));
    (*env)->PushLocalFrame(env, 8);
    (*env)->DeleteLocalRef(env, (*env)->NewStringUTF(env, "gone"));
    collect(env, class);
    (*env)->PopLocalFrame(env, NULL);
    jstring result = (*env)->PopLocalFrame(env, inner);
    jstring later = (*env)->NewStringUTF(env, " later");
    collect(env, class);
    /* A frame that is never popped ends with the call. */
    (*env)->PushLocalFrame(env, 8);
    return join(env, join(env, result, later), outer);
}

NATIVE(jintArray, kinds, jobject object) {
    jobject global = (*env)->NewGlobalRef(env, object), weak = (*env)->NewWeakGlobalRef(env, global);
    jint results[] = {
        (*env)->GetObjectRefType(env, object), (*env)->GetObjectRefType(env, global), (*env)->GetObjectRefType(env, weak),
        (*env)->GetObjectRefType(env, NULL), (*env)->IsSameObject(env, weak, object), (*env)->IsSameObject(env, global, class),
        (*env)->IsSameObject(env, NULL, NULL), (*env)->NewGlobalRef(env, NULL) == NULL,
        (*env)->EnsureLocalCapacity(env, 100), (*env)->EnsureLocalCapacity(env, -1), (*env)->PushLocalFrame(env, -1),
    };
    (*env)->DeleteGlobalRef(env, global);
    (*env)->DeleteWeakGlobalRef(env, weak);
    jintArray array = (*env)->NewIntArray(env, 11);
    (*env)->SetIntArrayRegion(env, array, 0, 11, results);
    return array;
}

NATIVE(void, hold, jint slot, jobject object, jboolean isWeak) {
    slots[slot] = isWeak ? (*env)->NewWeakGlobalRef(env, object) : (*env)->NewGlobalRef(env, object);
}

NATIVE(jobject, held, jint slot) { return (*env)->NewLocalRef(env, slots[slot]); }
NATIVE(void, drop, jint slot) { (*env)->DeleteGlobalRef(env, slots[slot]); }

/* Keeps arrays in references of each kind while it makes more, and checks them at the end. */
NATIVE(jstring, churn, jint rounds) {
    jobject locals[64], globals[64], weaks[64];
    (*env)->EnsureLocalCapacity(env, 80);
    for (jint i = 0; i < rounds; i++) {
        jintArray array = (*env)->NewIntArray(env, 1 + i);
        jint *elements = (*env)->GetPrimitiveArrayCritical(env, array, NULL);
        elements[i] = i;
        (*env)->ReleasePrimitiveArrayCritical(env, array, elements, 0);
        globals[i] = (*env)->NewGlobalRef(env, array);
        weaks[i] = (*env)->NewWeakGlobalRef(env, array);
        (*env)->DeleteLocalRef(env, array);
        locals[i] = (*env)->NewIntArray(env, i);
    }
    int right = 0;
    for (jint i = 0; i < rounds; i++) {
        jint value;
        (*env)->GetIntArrayRegion(env, weaks[i], i, 1, &value);
        right += value == i && (*env)->IsSameObject(env, weaks[i], globals[i]) && (*env)->GetArrayLength(env, locals[i]) == i;
        (*env)->DeleteGlobalRef(env, globals[i]);
        (*env)->DeleteWeakGlobalRef(env, weaks[i]);
    }
    return (*env)->NewStringUTF(env, right == rounds ? "right" : "wrong");
}

NATIVE(void, spinUntilReleased, jobject started, jintArray array) {
    jint *elements = (*env)->GetIntArrayElements(env, array, NULL);
    (*env)->CallVoidMethod(env, started, (*env)->GetMethodID(env, (*env)->GetObjectClass(env, started), "countDown", "()V"));
    while (!__atomic_load_n(&isReleased, __ATOMIC_ACQUIRE)) {}
    elements[0]++;
    (*env)->ReleaseIntArrayElements(env, array, elements, 0);
}

NATIVE(void, release) { __atomic_store_n(&isReleased, 1, __ATOMIC_RELEASE); }

NATIVE(void, increment) {
    jfieldID count = (*env)->GetStaticFieldID(env, class, "count", "I");
    jint seen = (*env)->GetStaticIntField(env, class, count);
    (*env)->NewByteArray(env, 64);
    (*env)->SetStaticIntField(env, class, count, seen + 1);
}

NATIVE(void, incrementUnder, jobject lock) {
    (*env)->MonitorEnter(env, lock);
    Java_References_increment(env, class);
    (*env)->MonitorExit(env, lock);
}

JNIEXPORT jboolean JNICALL Java_References_isLocked(JNIEnv *env, jobject this) {
    jclass class = (*env)->GetObjectClass(env, this);
    return (*env)->CallStaticBooleanMethod(env, class, (*env)->GetStaticMethodID(env, class, "holds", "(Ljava/lang/Object;)Z"), this);
}

NATIVE(jint, exitUnowned, jobject lock) { return (*env)->MonitorExit(env, lock); }
