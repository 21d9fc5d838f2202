# show: a64
.class Lmemory;
.super Ljava/lang/Object;

.method static sum([J)J
    .registers 7
    const-wide/16 v0, 0
    const/4 v2, 0
    :loop
    array-length v3, p0
    if-ge v2, v3, :done
    aget-wide v4, p0, v2
    add-long/2addr v0, v4
    add-int/lit8 v2, v2, 1
    goto :loop
    :done
    return-wide v0
.end method

.method static barriers(LNode;F)V
    .registers 3
    iput-object p0, p0, LNode;->next:LNode;
    iput p1, p0, LNode;->shared:F
    const/4 v0, 0
    iput-object v0, p0, LNode;->next:LNode;
    return-void
.end method

.method static storeAndCast([Ljava/lang/Object;Ljava/lang/Object;)V
    .registers 3
    const/4 v0, 2
    aput-object p1, p0, v0
    check-cast p1, LNode;
    return-void
.end method

.method static unresolved()I
    .registers 1
    sget v0, LMissing;->field:I
    return v0
.end method

.method static fill([S)V
    .registers 1
    fill-array-data p0, :data
    return-void
    :data
    .array-data 2
    1s
    2s
    3s
    .end array-data
.end method

.method static peek(Ljdk/internal/misc/Unsafe;Ljava/lang/Object;J)B
    .registers 6
    invoke-virtual {p0, p1, p2, p3}, Ljdk/internal/misc/Unsafe;->getByteVolatile(Ljava/lang/Object;J)B
    move-result v0
    return v0
.end method

.method static swap(Ljdk/internal/misc/Unsafe;Ljava/lang/Object;JLjava/lang/Object;Ljava/lang/Object;)Z
    .registers 6
    invoke-virtual/range {p0 .. p5}, Ljdk/internal/misc/Unsafe;->compareAndSetReference(Ljava/lang/Object;JLjava/lang/Object;Ljava/lang/Object;)Z
    move-result p0
    return p0
.end method

.method static add(Ljdk/internal/misc/Unsafe;Ljava/lang/Object;JJ)J
    .registers 6
    invoke-virtual/range {p0 .. p5}, Ljdk/internal/misc/Unsafe;->getAndAddLong(Ljava/lang/Object;JJ)J
    move-result-wide p2
    return-wide p2
.end method
