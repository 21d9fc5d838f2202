# The classes that every case may use.

.class public Ljava/lang/Object;
.method public constructor <init>()V
    .registers 1
    return-void
.end method
.method public final native getClass()Ljava/lang/Class;
.end method

.class public final Ljava/lang/Class;
.super Ljava/lang/Object;

.class public Ljava/lang/Throwable;
.super Ljava/lang/Object;

.class public Ljava/lang/Error;
.super Ljava/lang/Throwable;

.class public final Ljava/lang/Math;
.super Ljava/lang/Object;
.method public static native sqrt(D)D
.end method
.method public static native min(II)I
.end method

.class public final Ljava/lang/System;
.super Ljava/lang/Object;
.method public static native arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V
.end method

.class public Ljava/lang/ref/Reference;
.super Ljava/lang/Object;
.method public static reachabilityFence(Ljava/lang/Object;)V
    .registers 1
    return-void
.end method

.class public final Ljdk/internal/misc/Unsafe;
.super Ljava/lang/Object;
.method public native compareAndSetReference(Ljava/lang/Object;JLjava/lang/Object;Ljava/lang/Object;)Z
.end method
.method public native getAndAddLong(Ljava/lang/Object;JJ)J
.end method
.method public native getByteVolatile(Ljava/lang/Object;J)B
.end method

.class public interface abstract LShape;
.super Ljava/lang/Object;
.method public abstract size()I
.end method

.class public LNode;
.super Ljava/lang/Object;
.implements LShape;
.field public next:LNode;
.field public value:I
.field public small:B
.field public volatile shared:F
.field public final fixed:I
.method public constructor <init>(I)V
    .registers 2
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    iput p1, p0, LNode;->fixed:I
    return-void
.end method
.method public size()I
    .registers 2
    iget v0, p0, LNode;->value:I
    return v0
.end method
.method public final nextSize()I
    .registers 2
    iget-object v0, p0, LNode;->next:LNode;
    iget v0, v0, LNode;->value:I
    return v0
.end method
.method public final isLast()Z
    .registers 2
    iget-object v0, p0, LNode;->next:LNode;
    if-eqz v0, :last
    const/4 v0, 0
    return v0
    :last
    const/4 v0, 1
    return v0
.end method
.method public static valueOrZero(LNode;)I
    .registers 1
    :from
    iget p0, p0, LNode;->value:I
    :to
    .catchall {:from .. :to} :caught
    return p0
    :caught
    const/4 p0, 0
    return p0
.end method
.method public static native escape(Ljava/lang/Object;)V
.end method

.class public LLazy;
.super Ljava/lang/Object;
.field public static count:I
.method static constructor <clinit>()V
    .registers 0
    return-void
.end method
.method public static one()I
    .registers 1
    const/4 v0, 1
    return v0
.end method
.method public static native opaque()V
.end method
