#include <jni.h>
#include <stdlib.h>
#include <string.h>

#define NATIVE(Type, name, ...) JNIEXPORT Type JNICALL Java_Contents_##name(JNIEnv *env, jclass class, ##__VA_ARGS__)

NATIVE(jobjectArray, everyArray) {
    jobjectArray all = (*env)->NewObjectArray(env, 8, (*env)->FindClass(env, "java/lang/Object"), NULL);
    int count = 0;
#define ARRAY(Name, Type, value)                                                \
    {                                                                           \
        Type values[] = {value, 1}, part[2];                                    \
        Type##Array array = (*env)->New##Name##Array(env, 5);                   \
        (*env)->Set##Name##ArrayRegion(env, array, 1, 2, values);               \
        (*env)->Get##Name##ArrayRegion(env, array, 0, 2, part);                 \
        Type *elements = (*env)->Get##Name##ArrayElements(env, array, NULL);    \
        (*env)->SetObjectArrayElement(env, all, count++, array);                \
        elements[(*env)->GetArrayLength(env, array) - 1] = part[1];             \
        (*env)->Release##Name##ArrayElements(env, array, elements, 0);          \
    }
    ARRAY(Boolean, jboolean, 1)
    ARRAY(Byte, jbyte, -3)
    ARRAY(Char, jchar, 0xfedc)
    ARRAY(Short, jshort, -300)
    ARRAY(Int, jint, -70000)
    ARRAY(Long, jlong, -(1LL << 50))
    ARRAY(Float, jfloat, 0.1f)
    ARRAY(Double, jdouble, 0.1)
    return all;
}

NATIVE(void, releaseModes, jintArray committed, jintArray aborted) {
    jboolean isCopy = JNI_FALSE;
    jint *elements = (*env)->GetIntArrayElements(env, committed, &isCopy);
    elements[0] = 10 + isCopy;
    (*env)->ReleaseIntArrayElements(env, committed, elements, JNI_COMMIT);
    elements[1] = 20;
    (*env)->ReleaseIntArrayElements(env, committed, elements, JNI_ABORT);
    elements = (*env)->GetIntArrayElements(env, aborted, NULL);
    elements[0] = 30;
    (*env)->ReleaseIntArrayElements(env, aborted, elements, JNI_ABORT);
}

NATIVE(jlong, copyCritically, jlongArray from, jlongArray to) {
    jboolean isCopy = JNI_TRUE;
    jlong *source = (*env)->GetPrimitiveArrayCritical(env, from, &isCopy);
    jlong *target = (*env)->GetPrimitiveArrayCritical(env, to, NULL);
    memcpy(target, source, 3 * sizeof(jlong));
    (*env)->ReleasePrimitiveArrayCritical(env, to, target, 0);
    (*env)->ReleasePrimitiveArrayCritical(env, from, source, JNI_ABORT);
    return isCopy;
}

NATIVE(jobjectArray, shift, jobjectArray array) {
    jsize length = (*env)->GetArrayLength(env, array);
    jobjectArray shifted =
            (*env)->NewObjectArray(env, length + 1, (*env)->FindClass(env, "java/lang/String"), (*env)->NewStringUTF(env, "first"));
    for (jsize i = 0; i < length; i++) {
        (*env)->SetObjectArrayElement(env, shifted, i + 1, (*env)->GetObjectArrayElement(env, array, i));
    }
    return shifted;
}

NATIVE(void, region, jintArray array, jint start, jint length, jboolean writes) {
    jint values[3] = {0};
    writes ? (*env)->SetIntArrayRegion(env, array, start, length, values)
           : (*env)->GetIntArrayRegion(env, array, start, length, values);
}

NATIVE(void, store, jobjectArray array, jint index, jobject value) { (*env)->SetObjectArrayElement(env, array, index, value); }
NATIVE(jobject, load, jobjectArray array, jint index) { return (*env)->GetObjectArrayElement(env, array, index); }
NATIVE(jintArray, make, jint length) { return (*env)->NewIntArray(env, length); }

NATIVE(jobjectArray, strings, jstring text) {
    jobjectArray copies = (*env)->NewObjectArray(env, 3, (*env)->GetObjectClass(env, text), NULL);
    jsize length = (*env)->GetStringLength(env, text);
    const jchar *chars = (*env)->GetStringChars(env, text, NULL);
    (*env)->SetObjectArrayElement(env, copies, 0, (*env)->NewString(env, chars, length));
    (*env)->ReleaseStringChars(env, text, chars);

    const char *utf = (*env)->GetStringUTFChars(env, text, NULL);
    if (strlen(utf) == (*env)->GetStringUTFLength(env, text)) {
        (*env)->SetObjectArrayElement(env, copies, 1, (*env)->NewStringUTF(env, utf));
    }
    (*env)->ReleaseStringUTFChars(env, text, utf);

    jchar saved[32];
    chars = (*env)->GetStringCritical(env, text, NULL);
    memcpy(saved, chars, length * sizeof(jchar));
    (*env)->ReleaseStringCritical(env, text, chars);
    (*env)->SetObjectArrayElement(env, copies, 2, (*env)->NewString(env, saved, length));
    return copies;
}

NATIVE(jbyteArray, utf, jstring text, jint start, jint length) {
    char bytes[64];
    memset(bytes, '?', sizeof bytes);
    (*env)->GetStringUTFRegion(env, text, start, length, bytes);
    jbyteArray array = (*env)->NewByteArray(env, strlen(bytes));
    (*env)->SetByteArrayRegion(env, array, 0, strlen(bytes), (jbyte *)bytes);
    return array;
}

NATIVE(jstring, part, jstring text, jint start, jint length) {
    jchar chars[8];
    (*env)->GetStringRegion(env, text, start, length, chars);
    return (*env)->ExceptionCheck(env) ? NULL : (*env)->NewString(env, chars, length);
}

NATIVE(jobject, wrap) {
    static char bytes[] = {1, 2, 3, 4};
    return (*env)->NewDirectByteBuffer(env, bytes, sizeof bytes);
}

NATIVE(jlong, sum, jobject buffer) {
    signed char *bytes = (*env)->GetDirectBufferAddress(env, buffer);
    jlong capacity = (*env)->GetDirectBufferCapacity(env, buffer), sum = 0;
    for (jlong i = 0; bytes != NULL && i < capacity; i++) sum += bytes[i];
    return 1000 * capacity + sum;
}

static int sign(int x) { return (x > 0) - (x < 0); }
static int place(const char *start, const void *found) { return found == NULL ? -1 : (const char *)found - start; }

/* What the compiler cannot see through, so that each function is really called. */
static volatile size_t two = 2, huge = (size_t)1 << 62;

NATIVE(jintArray, library, jstring first, jstring second) {
    const char *a = (*env)->GetStringUTFChars(env, first, NULL), *b = (*env)->GetStringUTFChars(env, second, NULL);
    char *joined = calloc(8, two), *copy = strdup(a), *volatile refused = calloc(huge, 8);
    int zeros = joined[15] == 0;
    strncat(strcat(strcpy(joined, a), b), a, two);
    joined = realloc(joined, 1 << 20);
    memmove(joined + 1, joined, strlen(joined) + 1);
    char padded[8];
    strncpy(memset(padded, 'x', 4 * two), b, 3 * two);
    jint results[] = {
        zeros, refused == NULL, strlen(joined), strnlen(a, two), sign(strcmp(a, b)), sign(strcmp(copy, a)),
        sign(strncmp(a, b, two)), sign(memcmp(joined, padded, two)), place(a, strchr(a, 'a')), place(a, strrchr(a, 'a')),
        place(a, strchr(a, two - 2)), place(a, strstr(a, b)), place(a, memchr(a, 'b', strlen(a))), padded[5], padded[6],
        (jbyte)joined[1], (jbyte)joined[strlen(joined) / 2],
    };
    free(joined);
    free(copy);
    (*env)->ReleaseStringUTFChars(env, first, a);
    (*env)->ReleaseStringUTFChars(env, second, b);
    jintArray array = (*env)->NewIntArray(env, sizeof results / sizeof *results);
    (*env)->SetIntArrayRegion(env, array, 0, sizeof results / sizeof *results, results);
    return array;
}
