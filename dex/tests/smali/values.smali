# Constants, register pairs, moves and returns.
# A method must pass unless a `rejected` comment before it gives a part of the error.

.class public LValues;
.super Ljava/lang/Object;

.method static zeroIsIntFloatAndNull()Ljava/lang/String;
    .locals 2
    const/4 v0, 0
    neg-int v1, v0
    neg-float v1, v0
    return-object v0
.end method

# rejected: pc 0x0001 (return-object): v0 holds a 32-bit constant, not java.lang.Object
.method static oneIsNotNull()Ljava/lang/Object;
    .locals 1
    const/4 v0, 1
    return-object v0
.end method

.method static constantMergesWithFloat(ZF)F
    .locals 0
    if-eqz p0, :out
    const/high16 p1, 0x3f800000
    :out
    return p1
.end method

.method static zeroMergesWithReference(ZLjava/lang/String;)Ljava/lang/String;
    .locals 0
    if-eqz p0, :out
    const/4 p1, 0
    :out
    return-object p1
.end method

# rejected: v0 holds a 32-bit constant
.method static zeroOrOneIsNotNull(Z)Ljava/lang/Object;
    .locals 1
    const/4 v0, 0
    if-eqz p0, :out
    const/4 v0, 1
    :out
    return-object v0
.end method

# rejected: v1 holds no usable value, not int
.method static intMergedWithFloat(ZIF)I
    .locals 0
    if-eqz p0, :out
    move p1, p2
    :out
    return p1
.end method

.method static unreadConflict(ZILjava/lang/Object;)V
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-void
.end method

# rejected: v1 holds no usable value
.method static copiedConflict(ZILjava/lang/Object;)V
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    move-object p2, p1
    return-void
.end method

# rejected: v0 holds no usable value
.method static unsetOnOnePath(Z)I
    .locals 1
    if-eqz p0, :out
    const/4 v0, 1
    :out
    return v0
.end method

# rejected: v1 holds java.lang.Object, not int or float
.method static moveOfReference(Ljava/lang/Object;)V
    .locals 1
    move v0, p0
    return-void
.end method

# rejected: v1 holds int, not a reference
.method static moveObjectOfInt(I)V
    .locals 1
    move-object v0, p0
    return-void
.end method

.method static smallIntegersAreInts(I)Z
    .locals 0
    sput-byte p0, LValues;->b:B
    return p0
.end method

.method static wideConstantIsLongAndDouble()D
    .locals 4
    const-wide/16 v0, 1
    neg-long v2, v0
    return-wide v0
.end method

.method static wideConstantMergesWithDouble(ZD)D
    .locals 0
    if-eqz p0, :out
    const-wide/16 p1, 0
    :out
    return-wide p1
.end method

# rejected: v1 holds no usable value, not long
.method static longMergedWithDouble(ZJD)J
    .locals 0
    if-eqz p0, :out
    move-wide p1, p3
    :out
    return-wide p1
.end method

.method static overlappingMove(J)J
    .locals 1
    move-wide v0, p0
    return-wide v0
.end method

# rejected: v1 holds the second half of a pair, not long
.method static sourceOfOverlappingMove(J)J
    .locals 1
    move-wide v0, p0
    return-wide p0
.end method

# rejected: v1 holds the constant 0, not the second half of a pair
.method static brokenPair(J)J
    .locals 0
    const/4 p1, 0
    return-wide p0
.end method

# rejected: v0 holds long, not int
.method static halfOfPair(J)I
    .locals 0
    return p0
.end method

# rejected: the method has no register v1
.method static pairPastTheEnd()V
    .locals 1
    const-wide/16 v0, 0
    return-void
.end method

# rejected: the method has no register v1
.method static registerPastTheEndInDeadCode()V
    .locals 1
    return-void
    const/4 v1, 0
.end method

# rejected: must return a value
.method static returnsNothing()I
    .locals 0
    return-void
.end method

# rejected: return type is of another kind
.method static returnsFromVoid(I)V
    .locals 0
    return p0
.end method

# rejected: return type is of another kind
.method static returnsReferenceAsInt(Ljava/lang/Object;)Ljava/lang/Object;
    .locals 0
    return p0
.end method

.method static comparesReferenceWithZero(Ljava/lang/Object;)V
    .locals 1
    const/4 v0, 0
    if-eq p0, v0, :out
    :out
    return-void
.end method

# rejected: a number is compared with a reference
.method static comparesReferenceWithInt(Ljava/lang/Object;I)V
    .locals 0
    if-eq p0, p1, :out
    :out
    return-void
.end method

# rejected: v0 holds java.lang.Object, not int
.method static ordersReferences(Ljava/lang/Object;)V
    .locals 0
    if-ltz p0, :out
    :out
    return-void
.end method

# rejected: v0 holds float
.method static testsFloat(F)V
    .locals 0
    if-eqz p0, :out
    :out
    return-void
.end method

# rejected: v0 holds int, not a reference
.method static locksInt(I)V
    .locals 0
    monitor-enter p0
    return-void
.end method

.method static constantObjects()V
    .locals 4
    const-string v0, ""
    const-class v1, I
    const-method-handle v2, invoke-static@LValues;->f()V
    const-method-type v3, ()V
    invoke-static/range {v0 .. v3}, LValues;->f(Ljava/lang/String;Ljava/lang/Class;Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)V
    return-void
.end method
