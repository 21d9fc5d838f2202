# Loops, switches and exception edges.
# A method must pass unless a `rejected` comment before it gives a part of the error.

.class public LFlow;
.super Ljava/lang/Object;

# rejected: runs off the end
.method static fallsOffTheEnd()V
    .locals 0
    nop
.end method

# rejected: runs off the end
.method static fallsIntoPayload([I)V
    .locals 0
    fill-array-data p0, :data
    :data
    .array-data 4 1 .end array-data
.end method

.method static deadCodeHasNoTypes(I)V
    .locals 0
    return-void
    throw p0
.end method

.method static spins()V
    .locals 0
    :loop
    goto/32 :loop
.end method

# rejected: v0 holds Animal, not Cat
.method static typeWidensOnSecondIteration(LCat;LDog;)V
    .locals 0
    :loop
    invoke-virtual {p0}, LCat;->f()V
    move-object p0, p1
    goto :loop
.end method

.method static irreducible(ILCat;LDog;)LAnimal;
    .locals 0
    if-eqz p0, :right
    :left
    if-gtz p0, :out
    :right
    move-object p1, p2
    goto :left
    :out
    return-object p1
.end method

# rejected: v0 holds no usable value
.method static irreducibleConflict(IF)I
    .locals 0
    if-eqz p0, :right
    :left
    if-gtz p0, :out
    :right
    move p0, p1
    goto :left
    :out
    return p0
.end method

.method static switches(I)I
    .locals 1
    const/4 v0, 1
    packed-switch p0, :table
    const/4 v0, 2
    :case
    return v0
    :table
    .packed-switch 5 :case .end packed-switch
.end method

# rejected: v0 holds no usable value
.method static switchSkipsWrite(I)I
    .locals 1
    sparse-switch p0, :table
    const/4 v0, 2
    :case
    return v0
    :table
    .sparse-switch 5 -> :case .end sparse-switch
.end method

# rejected: v0 holds Cat, not java.lang.Throwable
.method static throwsCat(LCat;)V
    .locals 0
    throw p0
.end method

# rejected: v0 holds Animal, not Cat
.method static handlerSeesFrameBefore(LAnimal;)LCat;
    .locals 0
    :try
    check-cast p0, LCat;
    :end
    return-object p0
    .catchall {:try .. :end} :end
.end method

# rejected: v0 holds no usable value
.method static handlerSeesEveryThrow(I)I
    .locals 0
    :try
    invoke-static {}, LCat;->f()V
    int-to-float p0, p0
    invoke-static {}, LCat;->f()V
    :end
    const/4 p0, 0
    :handler
    return p0
    .catchall {:try .. :end} :handler
.end method

.method static handlerSeesOnlyThrows(I)I
    .locals 0
    :try
    invoke-static {}, LCat;->f()V
    int-to-float p0, p0
    float-to-int p0, p0
    :end
    return p0
    .catchall {:try .. :end} :end
.end method

.method static multiCatch()LFailure;
    .locals 1
    :try
    invoke-static {}, LCat;->f()V
    goto :try
    :end
    move-exception v0
    return-object v0
    .catch LMild; {:try .. :end} :end
    .catch LGrave; {:try .. :end} :end
.end method

# rejected: v0 holds Failure, not Mild
.method static handlerReachedAgain(I)LMild;
    .locals 1
    :first
    invoke-static {}, LCat;->f()V
    goto :first
    :handler
    move-exception v0
    if-eqz p0, :second
    return-object v0
    :second
    invoke-static {}, LCat;->f()V
    :end
    goto :second
    .catch LMild; {:first .. :handler} :handler
    .catch LGrave; {:second .. :end} :handler
.end method

.method static catchesAbsent()V
    .locals 1
    :try
    invoke-static {}, LCat;->f()V
    goto :try
    :end
    move-exception v0
    throw v0
    .catch LGone; {:try .. :end} :end
.end method

# rejected: not a Throwable
.method static catchesCat()V
    .locals 0
    :try
    invoke-static {}, LCat;->f()V
    :end
    return-void
    .catch LCat; {:try .. :end} :end
.end method

# rejected: only an exception may lead
.method static fallsIntoMoveException()V
    .locals 1
    :try
    invoke-static {}, LCat;->f()V
    :end
    move-exception v0
    return-void
    .catchall {:try .. :end} :end
.end method

# rejected: only an exception may lead
.method static startsWithMoveException()V
    .locals 1
    move-exception v0
    return-void
.end method

# rejected: not the start of a handler
.method static lateMoveException()V
    .locals 1
    :try
    invoke-static {}, LCat;->f()V
    goto :try
    :end
    nop
    move-exception v0
    return-void
    .catchall {:try .. :end} :end
.end method
