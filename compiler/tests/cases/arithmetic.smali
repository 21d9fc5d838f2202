# show: a64
.class Larithmetic;
.super Ljava/lang/Object;

.method static integers(II)I
    .registers 3
    shl-int/lit8 v0, p0, 3
    sub-int v0, p1, v0
    rem-int/2addr v0, p1
    div-int/lit8 v0, v0, 4
    and-int/lit16 v0, v0, 0xff0
    rsub-int/lit8 v0, v0, 9
    xor-int/lit8 v0, v0, -1
    invoke-static {v0, p0}, Ljava/lang/Math;->min(II)I
    move-result v0
    int-to-short v0, v0
    return v0
.end method

.method static longs(JI)I
    .registers 5
    const-wide v0, 0x1234ffff5678ffffL
    mul-long/2addr v0, p0
    ushr-long/2addr v0, p2
    int-to-long p0, p2
    cmp-long v0, v0, p0
    return v0
.end method

.method static floats(FD)J
    .registers 5
    const/high16 v0, 0x3fc00000
    mul-float/2addr v0, p0
    float-to-double v0, v0
    rem-double/2addr v0, p1
    invoke-static {v0, v1}, Ljava/lang/Math;->sqrt(D)D
    move-result-wide v0
    neg-double v0, v0
    double-to-long v0, v0
    return-wide v0
.end method

# NaN must take the first branch and not the second.
.method static unordered(FF)I
    .registers 3
    cmpl-float v0, p0, p1
    if-ltz v0, :done
    cmpg-float v0, p1, p0
    if-ltz v0, :done
    cmpg-float v0, p0, p1
    return v0
    :done
    const/4 v0, 5
    return v0
.end method

.method static switches(I)I
    .registers 1
    sparse-switch p0, :table
    return p0
    :one
    const/4 p0, 1
    return p0
    :two
    const/4 p0, 2
    return p0
    :table
    .sparse-switch
    -0x80000000 -> :one
    -70000 -> :two
    -3 -> :one
    0 -> :two
    3 -> :two
    10 -> :one
    11 -> :two
    12 -> :one
    14 -> :two
    15 -> :one
    .end sparse-switch
.end method
