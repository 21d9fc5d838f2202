# show: ranges
.class Lranges;
.super Ljava/lang/Object;

.method static upToTheLength([I)I
    .registers 4
    const/4 v0, 0
    const/4 v1, 0
    :top
    array-length v2, p0
    if-ge v0, v2, :done
    aget v2, p0, v0
    add-int/2addr v1, v2
    add-int/lit8 v0, v0, 1
    goto :top
    :done
    return v1
.end method

.method static onePastTheLengthStays([I)I
    .registers 4
    const/4 v0, 0
    const/4 v1, 0
    :top
    array-length v2, p0
    if-gt v0, v2, :done
    aget v2, p0, v0
    add-int/2addr v1, v2
    add-int/lit8 v0, v0, 1
    goto :top
    :done
    return v1
.end method

.method static downFromTheLast([I)I
    .registers 4
    array-length v0, p0
    add-int/lit8 v0, v0, -1
    const/4 v1, 0
    :top
    if-ltz v0, :done
    aget v2, p0, v0
    add-int/2addr v1, v2
    add-int/lit8 v0, v0, -1
    goto :top
    :done
    return v1
.end method

.method static masked([II)I
    .registers 3
    array-length v0, p0
    if-lez v0, :empty
    add-int/lit8 v0, v0, -1
    and-int/2addr v0, p1
    aget v0, p0, v0
    :empty
    return v0
.end method

.method static aSumThatMayWrapStays([II)I
    .registers 3
    array-length v0, p0
    if-ltz p1, :out
    add-int/lit8 p1, p1, 1
    if-ge p1, v0, :out
    aget v0, p0, p1
    :out
    return v0
.end method
