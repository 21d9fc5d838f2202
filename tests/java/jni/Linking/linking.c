#include <jni.h>

#define NATIVE(Type, name, ...) JNIEXPORT Type JNICALL Java_Linking_##name(JNIEnv *env, jclass class, ##__VA_ARGS__)
#define UTF(string) (*env)->GetStringUTFChars(env, string, NULL)

/* HotSpot knows nothing of @CriticalNative, and passes the usual two. */
#ifdef BURIN
#define CRITICAL(...) (__VA_ARGS__)
#else
#define CRITICAL(...) (JNIEnv *env, jclass class, __VA_ARGS__)
#endif

static JavaVM *savedVm;
static int steps;

static jint eleven(JNIEnv *env, jclass class) { return 11; }
static jint twelve(JNIEnv *env, jclass class) { return 12; }
/* Data that only relocation makes right. */
static void *const choices[] = {eleven, twelve};
int exported = 7;
int *pointerToExported = &exported;

__attribute__((constructor)) static void construct(void) { steps = 10 * steps + 1; }

JNIEXPORT jint JNICALL JNI_OnLoad(JavaVM *vm, void *reserved) {
    JNIEnv *env;
    (*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_1_6);
    savedVm = vm;
    steps = 10 * steps + *pointerToExported;
    JNINativeMethod method = {"registered", "()I", choices[0]};
    (*env)->RegisterNatives(env, (*env)->FindClass(env, "Linking"), &method, 1);
    return JNI_VERSION_1_8;
}

NATIVE(jint, loaded) { return __atomic_fetch_add(&steps, 1, __ATOMIC_SEQ_CST); }
NATIVE(jint, 00024In_00024ner_under_1scored___3_3ILjava_lang_String_2, jobject a, jobject b) { return 1; }
NATIVE(jint, 00024In_00024ner_under_1scored__) { return 2; }
NATIVE(jint, 00024In_00024ner_caf_000e9) { return 3; }

NATIVE(jint, registerAs, jstring name, jint which) {
    JNINativeMethod method = {(char *)UTF(name), "()I", choices[which]};
    return (*env)->RegisterNatives(env, class, &method, 1);
}

NATIVE(void, unregister) { (*env)->UnregisterNatives(env, class); }
NATIVE(jstring, fast, jstring text) { return (*env)->NewStringUTF(env, UTF(text) + 1); }

JNIEXPORT jdouble JNICALL Java_Linking_critical CRITICAL(jint a, jdouble b, jlong c, jfloat d, jint e, jint f, jint g,
        jint h, jint i, jint j, jbyte k) {
    return a + b + c + d + e + 10 * f + 100 * g + 1000 * h + 10000 * i + 100000 * j + 1000000 * k;
}

NATIVE(jintArray, vm) {
    JavaVM *vm;
    void *attached = NULL, *daemon = NULL, *refused = env;
    jint results[9], *next = results;
    *next++ = (*env)->GetVersion(env);
    *next++ = (*env)->GetJavaVM(env, &vm);
    *next++ = vm == savedVm;
    *next++ = (*vm)->AttachCurrentThread(vm, &attached, NULL);
    *next++ = (*vm)->AttachCurrentThreadAsDaemon(vm, &daemon, NULL);
    *next++ = attached == env && daemon == env;
    *next++ = (*vm)->GetEnv(vm, &refused, 0x10003);
    *next++ = refused == NULL;
    *next++ = (*vm)->DetachCurrentThread(vm);
    jintArray array = (*env)->NewIntArray(env, 9);
    (*env)->SetIntArrayRegion(env, array, 0, 9, results);
    return array;
}

NATIVE(jclass, find, jstring name) { return (*env)->FindClass(env, UTF(name)); }
NATIVE(jobject, allocate, jclass type) { return (*env)->AllocObject(env, type); }

NATIVE(void, member, jclass type, jstring name, jstring signature, jint kind) {
    switch (kind) {
        case 0: (*env)->GetMethodID(env, type, UTF(name), UTF(signature)); break;
        case 1: (*env)->GetStaticMethodID(env, type, UTF(name), UTF(signature)); break;
        case 2: (*env)->GetFieldID(env, type, UTF(name), UTF(signature)); break;
        case 3: (*env)->GetStaticFieldID(env, type, UTF(name), UTF(signature)); break;
    }
}

NATIVE(jobjectArray, relations, jclass a, jclass b, jobject object) {
    jobject found[] = {
        (*env)->GetSuperclass(env, a),
        (*env)->GetModule(env, a),
        (*env)->NewStringUTF(env, (*env)->IsAssignableFrom(env, a, b) ? "assignable" : "not assignable"),
        (*env)->NewStringUTF(env, (*env)->IsInstanceOf(env, object, a) ? "instance" : "no instance"),
    };
    jobjectArray all = (*env)->NewObjectArray(env, 4, (*env)->FindClass(env, "java/lang/Object"), NULL);
    for (int i = 0; i < 4; i++) (*env)->SetObjectArrayElement(env, all, i, found[i]);
    return all;
}

NATIVE(void, raise, jthrowable exception, jstring message) {
    if (exception != NULL) {
        (*env)->Throw(env, exception);
    } else {
        (*env)->ThrowNew(env, (*env)->FindClass(env, "Linking$Failure"), message == NULL ? NULL : UTF(message));
    }
}

NATIVE(jthrowable, catching, jobject action, jboolean describes) {
    (*env)->CallVoidMethod(env, action, (*env)->GetMethodID(env, (*env)->FindClass(env, "java/lang/Runnable"), "run", "()V"));
    jthrowable exception = (*env)->ExceptionOccurred(env);
    if ((*env)->ExceptionCheck(env) != (exception != NULL)) (*env)->FatalError(env, "the two disagree");
    describes ? (*env)->ExceptionDescribe(env) : (*env)->ExceptionClear(env);
    return exception;
}

NATIVE(jint, descend, jint depth) {
    return (*env)->CallStaticIntMethod(env, class, (*env)->GetStaticMethodID(env, class, "deeper", "(I)I"), depth) + 1;
}
