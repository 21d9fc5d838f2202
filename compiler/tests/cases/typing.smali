# show: build
.class Ltyping;
.super Ljava/lang/Object;

# One zero serves as an integer, a float and null.
.method static zeroThreeWays(LNode;)V
    .registers 2
    const/4 v0, 0
    iput v0, p0, LNode;->value:I
    iput v0, p0, LNode;->shared:F
    iput-object v0, p0, LNode;->next:LNode;
    return-void
.end method

# Only the use says that the element and the constant are floats.
.method static elementOrConstant([FZ)F
    .registers 3
    const/high16 v0, 0x3f800000
    if-eqz p1, :done
    const/4 v0, 0
    aget v0, p0, v0
    :done
    return v0
.end method

# A parameter made of constants alone is used as both.
.method static bothWays(Z)F
    .registers 3
    const/4 v0, 1
    if-eqz p0, :done
    const/4 v0, 2
    :done
    int-to-float v1, v0
    add-float/2addr v1, v0
    return v1
.end method

# v0 is a float on one path and a reference on the other, and is only ever copied.
.method static deadConflict(FLNode;)V
    .registers 4
    move v0, p0
    if-eqz p1, :done
    move-object v0, p1
    :done
    move v1, v0
    return-void
.end method

.method static irreducible(I)I
    .registers 1
    if-eqz p0, :second
    :first
    add-int/lit8 p0, p0, -1
    :second
    shr-int/lit8 p0, p0, 1
    if-gtz p0, :first
    return p0
.end method
