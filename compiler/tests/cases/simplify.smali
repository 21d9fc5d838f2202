# show: simplify
.class Lsimplify;
.super Ljava/lang/Object;

.method static leastOverMinusOne()I
    .registers 2
    const/high16 v0, 0x80000000
    div-int/lit8 v0, v0, -1
    return v0
.end method

.method static byZeroStays()I
    .registers 1
    const/4 v0, 7
    rem-int/lit8 v0, v0, 0
    return v0
.end method

.method static shiftsMaskTheirDistance()I
    .registers 1
    const/4 v0, -1
    ushr-int/lit8 v0, v0, 60
    return v0
.end method

.method static nanToLong()J
    .registers 2
    const/high16 v0, 0x7fc00000
    float-to-long v0, v0
    return-wide v0
.end method

.method static hugeToInt()I
    .registers 2
    const-wide v0, 1e30
    double-to-int v0, v0
    return v0
.end method

.method static nanIsGreater()I
    .registers 2
    const/high16 v0, 0x7fc00000
    cmpg-float v0, v0, v0
    return v0
.end method

# -0.0 + 0.0 is 0.0, so adding zero is not an identity.
.method static floatPlusZero(F)F
    .registers 2
    const/4 v0, 0
    add-float/2addr v0, p0
    return v0
.end method

.method static identities(I)I
    .registers 2
    mul-int/lit8 v0, p0, 8
    add-int/lit8 v0, v0, 0
    shl-int/lit8 v0, v0, 32
    int-to-char v0, v0
    const p0, 0xffff
    and-int/2addr v0, p0
    and-int/lit16 v0, v0, 0x7fff
    return v0
.end method

.method static maskedIndex(I)B
    .registers 2
    const/16 v0, 16
    new-array v0, v0, [B
    and-int/lit8 p0, p0, 15
    aget-byte v0, v0, p0
    return v0
.end method
