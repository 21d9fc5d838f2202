# show: optimized
.class Lexceptions;
.super Ljava/lang/Object;

# The handler sees v0 as it was at whichever instruction threw.
.method static twoStates(LNode;)I
    .registers 2
    const/4 v0, 1
    :from
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    const/4 v0, 2
    iget v0, p0, LNode;->value:I
    :to
    .catch Ljava/lang/Error; {:from .. :to} :caught
    return v0
    :caught
    neg-int v0, v0
    return v0
.end method

# The null check that failed proves nothing in the handler.
.method static checkAgain(LNode;)I
    .registers 2
    :from
    iget v0, p0, LNode;->value:I
    :to
    .catchall {:from .. :to} :caught
    return v0
    :caught
    iget v0, p0, LNode;->value:I
    return v0
.end method

.method static missingCatchType(LNode;)V
    .registers 1
    :from
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    :to
    .catch LMissing; {:from .. :to} :caught
    :caught
    return-void
.end method

.method static nothingThrows(I)I
    .registers 1
    :from
    div-int/lit8 p0, p0, 3
    :to
    .catchall {:from .. :to} :caught
    :caught
    return p0
.end method
