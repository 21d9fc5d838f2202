# Calls, results and constructors.
# A method must pass unless a `rejected` comment before it gives a part of the error.

.class public LCalls;
.super LCat;

.method static passesEveryKind(JLCat;F)D
    .locals 0
    invoke-virtual {p2, p0, p1, p3}, LAnimal;->f(JF)D
    move-result-wide p0
    return-wide p0
.end method

.method static passesSix(JJJ)V
    .locals 0
    invoke-static/range {p0 .. p5}, LCat;->f(JJJ)V
    return-void
.end method

# rejected: number of argument registers
.method static tooFew(I)V
    .locals 0
    invoke-static {p0}, LCat;->f(II)V
    return-void
.end method

# rejected: number of argument registers
.method static tooMany(I)V
    .locals 0
    invoke-static {p0, p0}, LCat;->f(I)V
    return-void
.end method

# rejected: number of argument registers
.method static halfAnArgument(J)V
    .locals 0
    invoke-static {p0}, LCat;->f(J)V
    return-void
.end method

# rejected: number of argument registers
.method static noReceiver()V
    .locals 0
    invoke-virtual {}, LCat;->f()V
    return-void
.end method

# rejected: not in consecutive registers
.method static splitPair(JJ)V
    .locals 0
    invoke-static {p0, p3}, LCat;->f(J)V
    return-void
.end method

# rejected: no register v1
.method static rangePastTheEnd(I)V
    .locals 0
    invoke-static/range {v0 .. v1}, LCat;->f(II)V
    return-void
.end method

# rejected: v0 holds Dog, not Cat
.method static wrongReceiver(LDog;)V
    .locals 0
    invoke-virtual {p0}, LCat;->f()V
    return-void
.end method

.method static interfaceReceiver(Ljava/lang/Object;)V
    .locals 0
    invoke-interface {p0}, LPet;->f()V
    return-void
.end method

# rejected: v0 holds int, not Pet
.method static intReceiver(I)V
    .locals 0
    invoke-interface {p0}, LPet;->f()V
    return-void
.end method

.method static arrayClone([I)V
    .locals 0
    invoke-virtual {p0}, [I->clone()Ljava/lang/Object;
    return-void
.end method

.method public superOnThis()V
    .locals 0
    invoke-super {p0}, LAnimal;->f()V
    return-void
.end method

# rejected: v1 holds Cat, not Calls
.method public superOnOther(LCat;)V
    .locals 0
    invoke-super {p1}, LCat;->f()V
    return-void
.end method

# rejected: not of a supertype
.method public superOfStranger()V
    .locals 0
    invoke-super {p0}, LDog;->f()V
    return-void
.end method

# rejected: result is of another kind
.method static resultOfVoid()V
    .locals 1
    invoke-static {}, LCat;->f()V
    move-result v0
    return-void
.end method

# rejected: result is of another kind
.method static referenceResultAsInt()V
    .locals 1
    invoke-static {}, LCat;->f()Ljava/lang/Object;
    move-result v0
    return-void
.end method

# rejected: does not give a result
.method static lateResult()V
    .locals 1
    invoke-static {}, LCat;->f()I
    nop
    move-result v0
    return-void
.end method

# rejected: does not give a result
.method static jumpToResult(I)V
    .locals 0
    if-eqz p0, :take
    invoke-static {}, LCat;->f()I
    :take
    move-result p0
    return-void
.end method

.method static deadJumpToResult(I)V
    .locals 0
    invoke-static {}, LCat;->f()I
    :take
    move-result p0
    return-void
    goto :take
.end method

.method static polymorphic(Ljava/lang/invoke/MethodHandle;J)LCat;
    .locals 0
    invoke-polymorphic {p0, p1, p2}, Ljava/lang/invoke/MethodHandle;->invokeExact([Ljava/lang/Object;)Ljava/lang/Object;, (J)LCat;
    move-result-object p0
    return-object p0
.end method

# rejected: v1 holds float, not int
.method static polymorphicWrongArgument(Ljava/lang/invoke/MethodHandle;F)V
    .locals 0
    invoke-polymorphic {p0, p1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, (I)V
    return-void
.end method

# rejected: v0 holds Cat
.method static polymorphicWrongReceiver(LCat;)V
    .locals 0
    invoke-polymorphic {p0}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, ()V
    return-void
.end method

# rejected: not of MethodHandle or VarHandle
.method static polymorphicOrdinaryMethod(LCat;)V
    .locals 0
    invoke-polymorphic {p0}, LCat;->f()V, ()V
    return-void
.end method

.method static custom(I)LCat;
    .locals 0
    invoke-custom {p0}, first("make", (I)LCat;)@LCalls;->link(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    move-result-object p0
    return-object p0
.end method

# rejected: v0 holds float, not int
.method static customWrongArgument(F)V
    .locals 0
    invoke-custom {p0}, second("make", (I)V)@LCalls;->link(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;
    return-void
.end method

# rejected: cannot be called this way
.method static callsStaticInitialiser()V
    .locals 0
    invoke-static {}, LCat;-><clinit>()V
    return-void
.end method

.method static constructsAllCopies()LCat;
    .locals 2
    new-instance v0, LCat;
    move-object v1, v0
    invoke-direct {v0}, LCat;-><init>()V
    return-object v1
.end method

# rejected: v1 holds the unconstructed object from pc 0x0002
.method static constructsOnlyOne()LCat;
    .locals 2
    new-instance v0, LCat;
    new-instance v1, LCat;
    invoke-direct {v0}, LCat;-><init>()V
    return-object v1
.end method

# rejected: v1 holds int
.method static overwrittenCopy(I)LCat;
    .locals 2
    new-instance v0, LCat;
    move-object v1, v0
    move v1, p0
    invoke-direct {v0}, LCat;-><init>()V
    return-object v1
.end method

# rejected: v1 holds no usable value
.method static objectFromEarlierIteration()V
    .locals 2
    const/4 v1, 0
    :loop
    new-instance v0, LCat;
    if-eqz v0, :build
    move-object v1, v0
    goto :loop
    :build
    invoke-direct {v0}, LCat;-><init>()V
    invoke-virtual {v1}, LCat;->f()V
    return-void
.end method

# rejected: v0 holds Cat, not an unconstructed object
.method static constructsTwice()V
    .locals 1
    new-instance v0, LCat;
    invoke-direct {v0}, LCat;-><init>()V
    invoke-direct {v0}, LCat;-><init>()V
    return-void
.end method

# rejected: unrelated class
.method static constructsAsSubclass()V
    .locals 1
    new-instance v0, LCat;
    invoke-direct {v0}, LKitten;-><init>()V
    return-void
.end method

# rejected: cannot be called this way
.method static constructsVirtually()V
    .locals 1
    new-instance v0, LCat;
    invoke-virtual {v0}, LCat;-><init>()V
    return-void
.end method

# rejected: v0 holds the unconstructed object
.method static castsUnconstructed()V
    .locals 1
    new-instance v0, LCat;
    check-cast v0, LCat;
    return-void
.end method

# rejected: not a class
.method static newInstanceOfArray()V
    .locals 1
    new-instance v0, [I
    return-void
.end method

.method constructor <init>(I)V
    .locals 0
    iput p1, p0, LCalls;->own:I
    invoke-direct {p0}, LCat;-><init>()V
    invoke-virtual {p0}, LCalls;->f()V
    return-void
.end method

.method constructor <init>(S)V
    .locals 0
    invoke-direct {p0, p1}, LCalls;-><init>(I)V
    const/4 p0, 0
    return-void
.end method

# rejected: may return without calling another
.method constructor <init>(Z)V
    .locals 0
    if-eqz p1, :out
    invoke-direct {p0}, LCat;-><init>()V
    :out
    return-void
.end method

# rejected: may return without calling another
.method constructor <init>(B)V
    .locals 0
    const/4 p0, 0
    return-void
.end method

# rejected: v0 holds the unconstructed `this`, not Cat
.method constructor <init>(C)V
    .locals 0
    iput p1, p0, LCat;->lives:I
    return-void
.end method

# rejected: v0 holds the unconstructed `this`
.method constructor <init>(F)V
    .locals 0
    invoke-virtual {p0}, LCalls;->f()V
    return-void
.end method

# rejected: may return without calling another
.method constructor <init>(J)V
    .locals 0
    :try
    invoke-direct {p0}, LCat;-><init>()V
    :end
    return-void
    .catchall {:try .. :end} :end
.end method

.method constructor <init>(LFailure;)V
    .locals 0
    throw p1
.end method
