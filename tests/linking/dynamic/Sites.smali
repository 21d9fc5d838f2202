# The instructions of java.lang.invoke that javac never leads to. Main calls each method twice.
.class public LSites;
.super Ljava/lang/Object;

.field private static total:J

# Each instruction is linked by itself, once, with every kind of argument.
.method public static twoSites()Ljava/lang/String;
    .registers 4
    const-wide v0, 0x100000000L
    const-string v2, "x"
    invoke-custom {v0, v1, v2}, call_site_0("first", (JLjava/lang/String;)Ljava/lang/String;, 1, 2L, 3.5f, 4.5, "five", [I, (I)V, invoke-static@LSites;->secret()I)@LMain;->describe(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;
    move-result-object v2
    invoke-custom/range {v0 .. v2}, call_site_1("second", (JLjava/lang/String;)Ljava/lang/String;)@LMain;->describe(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;
    move-result-object v2
    return-object v2
.end method

.method public static mutable()D
    .registers 2
    invoke-custom {}, call_site_2("mutable", ()D)@LMain;->choose(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    move-result-wide v0
    return-wide v0
.end method

.method public static throwing()V
    .registers 0
    invoke-custom {}, call_site_3("throwing", ()V)@LMain;->choose(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    return-void
.end method

.method public static mistyped()V
    .registers 0
    invoke-custom {}, call_site_4("mistyped", ()V)@LMain;->choose(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    return-void
.end method

# A lambda that was not desugared.
.method public static lambda()I
    .registers 1
    invoke-custom {}, call_site_5("getAsInt", ()Ljava/util/function/IntSupplier;, ()I, invoke-static@LSites;->secret()I, ()I)@Ljava/lang/invoke/LambdaMetafactory;->metafactory(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;Ljava/lang/invoke/MethodType;Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    move-result-object v0
    invoke-interface {v0}, Ljava/util/function/IntSupplier;->getAsInt()I
    move-result v0
    return v0
.end method

.method private static secret()I
    .registers 1
    const v0, 42
    return v0
.end method

.method public static type()Ljava/lang/Object;
    .registers 1
    const-method-type v0, (J[Ljava/lang/String;)LSites;
    return-object v0
.end method

.method public static field()J
    .registers 3
    const-method-handle v0, static-put@LSites;->total:J
    const-wide v1, -7L
    invoke-polymorphic {v0, v1, v2}, Ljava/lang/invoke/MethodHandle;->invokeExact([Ljava/lang/Object;)Ljava/lang/Object;, (J)V
    const-method-handle v0, static-get@LSites;->total:J
    invoke-polymorphic {v0}, Ljava/lang/invoke/MethodHandle;->invokeExact([Ljava/lang/Object;)Ljava/lang/Object;, ()J
    move-result-wide v1
    return-wide v1
.end method

.method public static methods()Ljava/lang/Object;
    .registers 2
    const-method-handle v0, invoke-constructor@Ljava/lang/StringBuilder;-><init>(Ljava/lang/String;)V
    const-string v1, "abc"
    invoke-polymorphic {v0, v1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, (Ljava/lang/Object;)Ljava/lang/Object;
    move-result-object v1
    const-method-handle v0, invoke-instance@Ljava/lang/StringBuilder;->reverse()Ljava/lang/StringBuilder;
    invoke-polymorphic {v0, v1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, (Ljava/lang/Object;)V
    const-method-handle v0, invoke-interface@Ljava/lang/CharSequence;->toString()Ljava/lang/String;
    invoke-polymorphic {v0, v1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, (Ljava/lang/Object;)Ljava/lang/Object;
    move-result-object v1
    return-object v1
.end method

.method public static own()Ljava/lang/Object;
    .registers 1
    const-method-handle v0, invoke-static@LSites;->secret()I
    return-object v0
.end method

.method public static missing()Ljava/lang/Object;
    .registers 1
    const-method-handle v0, invoke-static@LSites;->absent()I
    return-object v0
.end method

# It would let a caller pass a number for a reference.
.method public static unchecked()V
    .registers 1
    const-method-handle v0, invoke-static@LSites;->secret()I
    invoke-polymorphic {v0}, Ljava/lang/invoke/MethodHandle;->invokeBasic([Ljava/lang/Object;)Ljava/lang/Object;, ()Ljava/lang/Object;
    return-void
.end method

.method public static notPolymorphic()V
    .registers 1
    const-method-handle v0, invoke-static@LSites;->secret()I
    invoke-polymorphic {v0}, Ljava/lang/invoke/MethodHandle;->invokeWithArguments([Ljava/lang/Object;)Ljava/lang/Object;, ()I
    return-void
.end method
