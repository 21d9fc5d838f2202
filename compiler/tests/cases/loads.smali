# show: optimized
.class Lloads;
.super Ljava/lang/Object;

.method static throughAJoin(LNode;I)I
    .registers 3
    if-eqz p1, :other
    iput p1, p0, LNode;->value:I
    goto :join
    :other
    iget v0, p0, LNode;->value:I
    iput-byte v0, p0, LNode;->small:B
    :join
    iget v0, p0, LNode;->value:I
    return v0
.end method

.method static notPastAnAliasOrACall(LNode;LNode;)I
    .registers 4
    iget v0, p0, LNode;->value:I
    iput v0, p1, LNode;->value:I
    iget v1, p0, LNode;->value:I
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    iget v0, p0, LNode;->value:I
    add-int/2addr v0, v1
    return v0
.end method

.method static neighbouringElementsDiffer([II)I
    .registers 4
    aget v0, p0, p1
    add-int/lit8 v1, p1, 1
    aput v1, p0, v1
    aget v1, p0, p1
    add-int/2addr v0, v1
    return v0
.end method

.method static overwrittenStoreGoes(LNode;I)V
    .registers 3
    const/4 v0, 1
    iput v0, p0, LNode;->value:I
    iput p1, p0, LNode;->value:I
    return-void
.end method

.method static notAboveTheConstructor(II)I
    .registers 4
    new-instance v0, LSealed;
    if-eqz p1, :made
    invoke-static {}, LLazy;->opaque()V
    :made
    invoke-direct {v0}, LSealed;-><init>()V
    :again
    iget v1, v0, LSealed;->fixed:I
    invoke-static {v0}, LNode;->escape(Ljava/lang/Object;)V
    sub-int/2addr p0, v1
    if-gtz p0, :again
    return p0
.end method

.class public final LSealed;
.super Ljava/lang/Object;
.field public final fixed:I
.method public native constructor <init>()V
.end method
