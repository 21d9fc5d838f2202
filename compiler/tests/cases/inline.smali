# show: optimized
.class Linline;
.super Ljava/lang/Object;

.method static exactReceiver()I
    .registers 2
    new-instance v0, LNode;
    const/4 v1, 5
    invoke-direct {v0, v1}, LNode;-><init>(I)V
    invoke-interface {v0}, LShape;->size()I
    move-result v0
    return v0
.end method

.method static insideTry(LNode;)I
    .registers 2
    :from
    invoke-virtual {p0}, LNode;->nextSize()I
    :to
    .catchall {:from .. :to} :caught
    move-result v0
    return v0
    :caught
    const/4 v0, -1
    return v0
.end method

.method static booleanBecomesBranch(LNode;)I
    .registers 2
    invoke-virtual {p0}, LNode;->isLast()Z
    move-result v0
    if-eqz v0, :more
    const/4 v0, 7
    return v0
    :more
    iget v0, p0, LNode;->value:I
    return v0
.end method

.method static stillInitializes()I
    .registers 1
    invoke-static {}, LLazy;->one()I
    move-result v0
    return v0
.end method

.method static copiesLongs([J[JI)V
    .registers 4
    const/4 v0, 0
    invoke-static {p0, v0, p1, p2, p2}, Ljava/lang/System;->arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V
    return-void
.end method

# The callee's own handler comes first, and leaves the caller's nothing to catch.
.method static nestedTry(LNode;)I
    .registers 2
    :from
    invoke-static {p0}, LNode;->valueOrZero(LNode;)I
    :to
    .catchall {:from .. :to} :caught
    move-result v0
    return v0
    :caught
    const/4 v0, -1
    return v0
.end method
