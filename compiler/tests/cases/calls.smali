# show: a64
.class Lcalls;
.super Ljava/lang/Object;

.method static dispatch(LNode;LShape;)I
    .registers 3
    invoke-virtual {p0}, LNode;->size()I
    invoke-static {}, LLazy;->opaque()V
    invoke-interface {p1}, LShape;->size()I
    move-result v0
    return v0
.end method

# p0 is in the stack map until the fence, and p1 only because the handler reads it.
.method static keptAlive(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;
    .registers 2
    :from
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    :to
    .catchall {:from .. :to} :caught
    invoke-static {p0}, Ljava/lang/ref/Reference;->reachabilityFence(Ljava/lang/Object;)V
    const/4 p0, 0
    return-object p0
    :caught
    return-object p1
.end method

.method static onTheStack(IIIIIIIJLjava/lang/Object;)V
    .registers 10
    invoke-static/range {p0 .. p9}, LMissing;->many(IIIIIIIJLjava/lang/Object;)V
    return-void
.end method

.method static locked(Ljava/lang/Object;)V
    .registers 2
    monitor-enter p0
    :from
    invoke-static {p0}, LNode;->escape(Ljava/lang/Object;)V
    :to
    .catchall {:from .. :to} :caught
    monitor-exit p0
    return-void
    :caught
    move-exception v0
    monitor-exit p0
    throw v0
.end method
