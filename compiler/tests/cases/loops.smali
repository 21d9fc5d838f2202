# show: optimized
.class Lloops;
.super Ljava/lang/Object;

.method static stripAndUnroll([II)I
    .registers 5
    const/4 v0, 0
    const/4 v1, 0
    :top
    if-ge v0, p1, :done
    aget v2, p0, v0
    add-int/2addr v1, v2
    add-int/lit8 v0, v0, 1
    goto :top
    :done
    return v1
.end method

.method static fewIterations(I)I
    .registers 4
    const/4 v0, 0
    const/4 v1, 0
    :top
    const/4 v2, 3
    if-ge v0, v2, :done
    mul-int/2addr v1, p0
    add-int/2addr v1, v0
    add-int/lit8 v0, v0, 1
    goto :top
    :done
    return v1
.end method

.method static invariantIsHoisted(II)I
    .registers 5
    const/4 v0, 0
    const/4 v1, 0
    :top
    if-ge v1, p1, :done
    mul-int v2, p0, p1
    add-int/2addr v1, v2
    xor-int/2addr v1, v0
    add-int/lit8 v0, v0, 1
    goto :top
    :done
    return v1
.end method

.method static castIsPeeled(Ljava/lang/Object;LNode;)I
    .registers 4
    const/4 v1, 0
    :top
    if-eqz p1, :done
    check-cast p0, LNode;
    iget v0, p0, LNode;->value:I
    add-int/2addr v1, v0
    iget-object p1, p1, LNode;->next:LNode;
    goto :top
    :done
    return v1
.end method
