# show: gvn
.class Lgvn;
.super Ljava/lang/Object;

.method static repeatedLoad(LNode;)I
    .registers 3
    iget v0, p0, LNode;->value:I
    iget v1, p0, LNode;->value:I
    mul-int/2addr v0, v1
    return v0
.end method

# The two may be one object.
.method static storeBetween(LNode;LNode;I)I
    .registers 5
    iput p2, p0, LNode;->value:I
    iget v0, p0, LNode;->value:I
    iput v0, p1, LNode;->value:I
    iget v1, p0, LNode;->value:I
    return v1
.end method

.method static narrowStoreTruncates(LNode;B)I
    .registers 2
    iput-byte p1, p0, LNode;->small:B
    iget-byte p1, p0, LNode;->small:B
    return p1
.end method

.method static volatileBetween(LNode;)I
    .registers 3
    iget v0, p0, LNode;->value:I
    iget v1, p0, LNode;->shared:F
    iget v1, p0, LNode;->value:I
    add-int/2addr v0, v1
    return v0
.end method

.method static initializedOnce()I
    .registers 2
    sget v0, LLazy;->count:I
    invoke-static {}, LLazy;->opaque()V
    sget v1, LLazy;->count:I
    add-int/2addr v0, v1
    return v0
.end method
