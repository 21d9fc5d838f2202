# show: optimized
.class Lescape;
.super Ljava/lang/Object;

.method static neverEscapes(I)I
    .registers 3
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    iput-byte p0, v0, LNode;->small:B
    if-eqz p0, :join
    iput p0, v0, LNode;->value:I
    :join
    iget v1, v0, LNode;->value:I
    iget-byte v0, v0, LNode;->small:B
    add-int/2addr v0, v1
    return v0
.end method

.method static escapesOnOnePath(I)I
    .registers 2
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    iput p0, v0, LNode;->value:I
    if-gez p0, :stays
    invoke-static {v0}, LNode;->escape(Ljava/lang/Object;)V
    iget p0, v0, LNode;->value:I
    :stays
    return p0
.end method

.method static lockedAndHeldByAnArray(I)I
    .registers 4
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    const/4 v1, 1
    new-array v1, v1, [LNode;
    const/4 v2, 0
    aput-object v0, v1, v2
    monitor-enter v0
    aget-object v1, v1, v2
    iget p0, v1, LNode;->fixed:I
    monitor-exit v0
    return p0
.end method

.method static alwaysEscapes(I)I
    .registers 2
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    invoke-static {v0}, LNode;->escape(Ljava/lang/Object;)V
    iget p0, v0, LNode;->value:I
    return p0
.end method
