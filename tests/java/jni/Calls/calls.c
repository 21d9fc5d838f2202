#include <jni.h>
#include <stdarg.h>

/* For each type: its name in JNI, in C and in a descriptor, its member of jvalue, and a value. */
#define PRIMITIVES(X)                    \
    X(Boolean, jboolean, "Z", z, 1)      \
    X(Byte, jbyte, "B", b, -100)         \
    X(Char, jchar, "C", c, 0xfffe)       \
    X(Short, jshort, "S", s, -30000)     \
    X(Int, jint, "I", i, -2000000000)    \
    X(Long, jlong, "J", j, -(1LL << 60)) \
    X(Float, jfloat, "F", f, 1.25f)      \
    X(Double, jdouble, "D", d, -1e100)
#define TYPES(X) PRIMITIVES(X) X(Object, jobject, "Ljava/lang/Object;", l, (*env)->NewStringUTF(env, "text"))

#define SHOW(Descriptor, value) \
    (*env)->CallStaticVoidMethod(env, calls, (*env)->GetStaticMethodID(env, calls, "show", "(" Descriptor ")V"), value)
#define SHOW_OBJECT(value) SHOW("Ljava/lang/Object;", value)

#define THROUGH_LISTS(Name, Type, Descriptor, member, value)                                                 \
    static void Name##Lists(JNIEnv *env, jclass calls, jobject object, jclass base, jmethodID of, jmethodID twice, ...) { \
        va_list list;                                                                                        \
        va_start(list, twice);                                                                               \
        SHOW(Descriptor, (*env)->Call##Name##MethodV(env, object, of, list));                                \
        va_end(list);                                                                                        \
        va_start(list, twice);                                                                               \
        SHOW(Descriptor, (*env)->CallNonvirtual##Name##MethodV(env, object, base, of, list));                \
        va_end(list);                                                                                        \
        va_start(list, twice);                                                                               \
        SHOW(Descriptor, (*env)->CallStatic##Name##MethodV(env, base, twice, list));                         \
        va_end(list);                                                                                        \
    }
TYPES(THROUGH_LISTS)

static void voidLists(JNIEnv *env, jobject object, jclass base, jmethodID touch, jmethodID count, ...) {
    va_list lists[3];
    for (int i = 0; i < 3; i++) va_start(lists[i], count);
    (*env)->CallVoidMethodV(env, object, touch, lists[0]);
    (*env)->CallNonvirtualVoidMethodV(env, object, base, touch, lists[1]);
    (*env)->CallStaticVoidMethodV(env, base, count, lists[2]);
    for (int i = 0; i < 3; i++) va_end(lists[i]);
}

JNIEXPORT void JNICALL Java_Calls_everyCall(JNIEnv *env, jclass calls, jobject object) {
    jclass base = (*env)->FindClass(env, "Calls$Base");
#define CALLS(Name, Type, Descriptor, member, value)                                                  \
    {                                                                                                 \
        jmethodID of = (*env)->GetMethodID(env, base, "of", "(" Descriptor ")" Descriptor);           \
        jmethodID twice = (*env)->GetStaticMethodID(env, base, "twice", "(" Descriptor ")" Descriptor); \
        jvalue argument = {.j = -1};                                                                  \
        Type x = argument.member = value;                                                             \
        SHOW(Descriptor, (*env)->Call##Name##Method(env, object, of, x));                             \
        SHOW(Descriptor, (*env)->CallNonvirtual##Name##Method(env, object, base, of, x));             \
        SHOW(Descriptor, (*env)->CallStatic##Name##Method(env, base, twice, x));                      \
        SHOW(Descriptor, (*env)->Call##Name##MethodA(env, object, of, &argument));                    \
        SHOW(Descriptor, (*env)->CallNonvirtual##Name##MethodA(env, object, base, of, &argument));    \
        SHOW(Descriptor, (*env)->CallStatic##Name##MethodA(env, base, twice, &argument));             \
        Name##Lists(env, calls, object, base, of, twice, x);                                          \
    }
    TYPES(CALLS)

    jmethodID touch = (*env)->GetMethodID(env, base, "touch", "(I)V");
    jmethodID count = (*env)->GetStaticMethodID(env, base, "count", "(I)V");
    jvalue ten = {.i = 10};
    (*env)->CallVoidMethod(env, object, touch, 1);
    (*env)->CallNonvirtualVoidMethod(env, object, base, touch, 1);
    (*env)->CallStaticVoidMethod(env, base, count, 1);
    (*env)->CallVoidMethodA(env, object, touch, &ten);
    (*env)->CallNonvirtualVoidMethodA(env, object, base, touch, &ten);
    (*env)->CallStaticVoidMethodA(env, base, count, &ten);
    voidLists(env, object, base, touch, count, 100);

    jclass derived = (*env)->GetObjectClass(env, object), named = (*env)->FindClass(env, "Calls$Named");
    SHOW_OBJECT((*env)->CallObjectMethod(env, object, (*env)->GetMethodID(env, derived, "name", "()Ljava/lang/String;")));
    SHOW_OBJECT((*env)->CallObjectMethod(env, object, (*env)->GetMethodID(env, named, "name", "()Ljava/lang/String;")));
    SHOW("I", (*env)->GetStaticIntField(env, named, (*env)->GetStaticFieldID(env, named, "INHERITED", "I")));
}

JNIEXPORT void JNICALL Java_Calls_everyField(JNIEnv *env, jclass calls, jobject object) {
    jclass derived = (*env)->GetObjectClass(env, object);
#define FIELDS(Name, Type, Descriptor, member, value)                                  \
    {                                                                                  \
        jfieldID own = (*env)->GetFieldID(env, derived, #member, Descriptor);          \
        jfieldID shared = (*env)->GetStaticFieldID(env, derived, "s" #member, Descriptor); \
        SHOW(Descriptor, (*env)->Get##Name##Field(env, object, own));                  \
        (*env)->Set##Name##Field(env, object, own, value);                             \
        (*env)->SetStatic##Name##Field(env, derived, shared, (*env)->Get##Name##Field(env, object, own)); \
        SHOW(Descriptor, (*env)->GetStatic##Name##Field(env, derived, shared));        \
    }
    TYPES(FIELDS)
}

static jobject newThroughList(JNIEnv *env, jclass class, jmethodID constructor, ...) {
    va_list list;
    va_start(list, constructor);
    jobject object = (*env)->NewObjectV(env, class, constructor, list);
    va_end(list);
    return object;
}

JNIEXPORT void JNICALL Java_Calls_construct(JNIEnv *env, jclass calls) {
    jclass base = (*env)->FindClass(env, "Calls$Base");
    jmethodID constructor = (*env)->GetMethodID(env, base, "<init>", "(FJLjava/lang/Object;)V");
    jvalue arguments[] = {{.f = 3.5f}, {.j = 3}, {.l = calls}};
    SHOW_OBJECT((*env)->NewObject(env, base, constructor, 1.5f, (jlong)1, NULL));
    SHOW_OBJECT(newThroughList(env, base, constructor, 2.5f, (jlong)2, base));
    SHOW_OBJECT((*env)->NewObjectA(env, base, constructor, arguments));
    jobject blank = (*env)->AllocObject(env, base);
    SHOW_OBJECT(blank);
    (*env)->CallNonvirtualVoidMethodA(env, blank, base, constructor, arguments);
    SHOW_OBJECT(blank);
}

JNIEXPORT jobjectArray JNICALL Java_Calls_reflect(JNIEnv *env, jclass calls, jobject method, jobject constructor, jobject field) {
    jclass base = (*env)->FindClass(env, "Calls$Base"), derived = (*env)->FindClass(env, "Calls$Derived");
    jobject members[] = {
        (*env)->ToReflectedMethod(env, base, (*env)->FromReflectedMethod(env, method), JNI_FALSE),
        (*env)->ToReflectedMethod(env, derived, (*env)->FromReflectedMethod(env, constructor), JNI_FALSE),
        (*env)->ToReflectedField(env, base, (*env)->FromReflectedField(env, field), JNI_TRUE),
        (*env)->ToReflectedField(env, base, (*env)->GetFieldID(env, derived, "d", "D"), JNI_FALSE),
    };
    jobjectArray all = (*env)->NewObjectArray(env, 4, (*env)->FindClass(env, "java/lang/Object"), NULL);
    for (int i = 0; i < 4; i++) (*env)->SetObjectArrayElement(env, all, i, members[i]);
    return all;
}

JNIEXPORT jstring JNICALL Java_Calls_passOn(JNIEnv *env, jobject this, jbyte a, jdouble b, jchar c, jfloat d, jshort e,
        jdouble f, jlong g, jfloat h, jobject i, jdouble j, jboolean k, jfloat l, jint m, jdouble n, jobject o, jfloat p,
        jlong q, jdouble r, jbyte s, jfloat t) {
    jclass calls = (*env)->GetObjectClass(env, this);
    jmethodID many = (*env)->GetStaticMethodID(
            env, calls, "many", "(BDCFSDJFLjava/lang/Object;DZFIDLjava/lang/Object;FJDBF)Ljava/lang/String;");
    return (*env)->CallStaticObjectMethod(env, calls, many, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t);
}

/* These return more bits than their Java types have. */
#define AS(Name) JNIEXPORT jint JNICALL Java_Calls_as##Name(JNIEnv *env, jclass calls, jint bits) { return bits; }
AS(Boolean)
AS(Byte)
AS(Char)
AS(Short)

#define HALVE(Type, Letter) JNIEXPORT Type JNICALL Java_Calls_halve__##Letter(JNIEnv *env, jclass calls, Type x) { return x / 2; }
HALVE(jfloat, F)
HALVE(jdouble, D)
HALVE(jlong, J)
