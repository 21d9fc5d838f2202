# show: a64
.class Lselects;
.super Ljava/lang/Object;

.method static larger(II)I
    .registers 2
    if-ge p0, p1, :keep
    move p0, p1
    :keep
    return p0
.end method

.method static isNode(Ljava/lang/Object;)Z
    .registers 1
    instance-of p0, p0, LNode;
    return p0
.end method

.method static bySeven(I)I
    .registers 1
    div-int/lit8 p0, p0, 7
    return p0
.end method

.method static remainderOfTen(J)J
    .registers 4
    const-wide/16 v0, 10
    rem-long/2addr p0, v0
    return-wide p0
.end method
