# show: optimized
.class Ldevirtualize;
.super Ljava/lang/Object;

.method static argumentNeedsNoGuard(LNode;)I
    .registers 1
    invoke-virtual {p0}, LNode;->size()I
    move-result p0
    return p0
.end method

.method static guardDescribesAnObject(ILNode;)I
    .registers 4
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    invoke-static {p1}, LNode;->escape(Ljava/lang/Object;)V
    iget-object v1, p1, LNode;->next:LNode;
    invoke-virtual {v1}, LNode;->size()I
    move-result v1
    iget v0, v0, LNode;->fixed:I
    add-int/2addr v0, v1
    return v0
.end method

.method static twoTargetsAreTestedFor(LShape;)I
    .registers 1
    invoke-interface {p0}, LShape;->size()I
    move-result p0
    return p0
.end method

.class LDot;
.super Ljava/lang/Object;
.implements LShape;
.method public size()I
    .registers 1
    const/4 p0, 1
    return p0
.end method
