# show: a64
.class Lallocation;
.super Ljava/lang/Object;

.method static oneBarrierServesBoth(I)LNode;
    .registers 3
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    new-instance v1, LNode;
    invoke-direct {v1, p0}, LNode;-><init>(I)V
    iput-object v0, v1, LNode;->next:LNode;
    return-object v1
.end method

.method static barrierComesBeforePublishing(ILNode;)V
    .registers 3
    new-instance v0, LNode;
    invoke-direct {v0, p0}, LNode;-><init>(I)V
    iput-object v0, p1, LNode;->next:LNode;
    return-void
.end method

.method static array(I)[J
    .registers 1
    new-array p0, p0, [J
    return-object p0
.end method

.method static locked(LNode;)V
    .registers 1
    monitor-enter p0
    monitor-exit p0
    return-void
.end method
