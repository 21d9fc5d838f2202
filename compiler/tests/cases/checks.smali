# show: checks
.class Lchecks;
.super Ljava/lang/Object;

.method static castAfterTest(Ljava/lang/Object;)I
    .registers 2
    instance-of v0, p0, LNode;
    if-eqz v0, :other
    check-cast p0, LNode;
    iget v0, p0, LNode;->value:I
    return v0
    :other
    check-cast p0, LNode;
    return v0
.end method

# Any object may have been passed for an interface.
.method static declaredInterface(LShape;)V
    .registers 1
    check-cast p0, LShape;
    return-void
.end method

# The array may be of a subclass.
.method static declaredArray([LNode;LNode;)V
    .registers 3
    const/4 v0, 0
    aput-object p1, p0, v0
    return-void
.end method

.method static newArray(LNode;)[LNode;
    .registers 2
    filled-new-array {p0}, [LNode;
    move-result-object v0
    return-object v0
.end method
