# Classes, interfaces, arrays, fields and classes that cannot be loaded.
# A method must pass unless a `rejected` comment before it gives a part of the error.

.class public LObjects;
.super Ljava/lang/Object;

.method static upcast(LKitten;)LAnimal;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds Animal, not Cat
.method static downcast(LAnimal;)LCat;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds Dog, not Cat
.method static sibling(LDog;)LCat;
    .locals 0
    return-object p0
.end method

.method static checkedDowncast(LAnimal;)LCat;
    .locals 0
    check-cast p0, LCat;
    return-object p0
.end method

# rejected: v0 holds int
.method static castOfInt(I)V
    .locals 0
    check-cast p0, LCat;
    return-void
.end method

.method static anythingIsAnInterface(Ljava/lang/String;)LPet;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds Pet, not Animal
.method static interfaceIsNoClass(LPet;)LAnimal;
    .locals 0
    return-object p0
.end method

.method static joinIsCommonSuperclass(ZLKitten;LDog;)LAnimal;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-object p1
.end method

# rejected: v1 holds Animal, not Cat
.method static joinIsNoNarrower(ZLKitten;LDog;)LCat;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-object p1
.end method

.method static instanceOfNarrows(LAnimal;)LCat;
    .locals 1
    instance-of v0, p0, LCat;
    if-eqz v0, :no
    return-object p0
    :no
    const/4 v0, 0
    return-object v0
.end method

# rejected: pc 0x0004 (return-object): v1 holds Animal
.method static instanceOfNarrowsOneSide(LAnimal;)LCat;
    .locals 1
    instance-of v0, p0, LCat;
    if-nez v0, :yes
    return-object p0
    :yes
    return-object p0
.end method

# rejected: v1 holds Animal
.method static instanceOfJumpedOver(ILAnimal;)LCat;
    .locals 0
    if-nez p0, :test
    instance-of p0, p1, LCat;
    :test
    if-eqz p0, :test
    return-object p1
.end method

.method static covariantArray([[LCat;)[[LAnimal;
    .locals 0
    return-object p0
.end method

.method static arrayOfArraysIsObjectArray([[I)[Ljava/lang/Object;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds int[], not java.lang.Object[]
.method static intArrayIsNoObjectArray([I)[Ljava/lang/Object;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds int[], not Pet[]
.method static intArrayIsNoInterfaceArray([I)[LPet;
    .locals 0
    return-object p0
.end method

# rejected: v0 holds int[], not long[]
.method static intArrayIsNoLongArray([I)[J
    .locals 0
    return-object p0
.end method

# rejected: not int[]
.method static objectArrayIsNoIntArray([Ljava/lang/Object;)[I
    .locals 0
    return-object p0
.end method

# rejected: v0 holds java.lang.Object, not an array
.method static objectIsNoArray(Ljava/lang/Object;)I
    .locals 0
    array-length p0, p0
    return p0
.end method

.method static joinOfArrays(I[LCat;[LDog;)LAnimal;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    aget-object p1, p1, p0
    return-object p1
.end method

.method static joinOfUnevenArrays(Z[[[I[[LCat;)[[Ljava/lang/Object;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-object p1
.end method

# rejected: v1 holds java.lang.Object, not an array
.method static joinOfPrimitiveArrays(Z[I[F)I
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    array-length p0, p1
    return p0
.end method

.method static nullArrayGetsTypeInLoop(I[F)V
    .locals 2
    const/4 v0, 0
    :loop
    aget v1, v0, p0
    neg-float v1, v1
    move-object v0, p1
    goto :loop
.end method

# rejected: v0 holds null, not int
.method static entryOfNullArrayIsNoInt(I)I
    .locals 1
    const/4 v0, 0
    aget-object v0, v0, p0
    return v0
.end method

# rejected: v1 holds float, not int
.method static floatIndex([IF)V
    .locals 0
    aget p1, p0, p1
    return-void
.end method

# rejected: v2 holds float, not int
.method static floatIntoIntArray([IIF)V
    .locals 0
    aput p2, p0, p1
    return-void
.end method

.method static storeIsCheckedAtRunTime([LCat;ILDog;)V
    .locals 0
    aput-object p2, p0, p1
    return-void
.end method

# rejected: v1 holds int
.method static intIntoObjectArray([Ljava/lang/Object;I)V
    .locals 0
    aput-object p1, p0, p1
    return-void
.end method

# rejected: not an array
.method static newArrayOfClass(I)V
    .locals 0
    new-array p0, p0, LCat;
    return-void
.end method

.method static filledArray(LCat;LDog;)[LAnimal;
    .locals 0
    filled-new-array {p0, p1}, [LAnimal;
    move-result-object p0
    return-object p0
.end method

# rejected: v0 holds Dog, not Cat
.method static filledArrayOfWrongType(LDog;)V
    .locals 0
    filled-new-array {p0}, [LCat;
    return-void
.end method

# rejected: not an array of ints or references
.method static filledArrayOfLongs(J)V
    .locals 0
    filled-new-array {p0, p1}, [J
    return-void
.end method

.method static fillsChars([C)V
    .locals 0
    fill-array-data p0, :data
    return-void
    :data
    .array-data 2 1s 2s 3s .end array-data
.end method

# rejected: not the size of the array's
.method static fillsBytesWithShorts([B)V
    .locals 0
    fill-array-data p0, :data
    return-void
    :data
    .array-data 2 1s .end array-data
.end method

# rejected: not an array of primitives
.method static fillsReferences([Ljava/lang/Object;)V
    .locals 0
    fill-array-data p0, :data
    return-void
    :data
    .array-data 4 1 .end array-data
.end method

.method static inheritedField(LKitten;)LDog;
    .locals 0
    iget-object p0, p0, LCat;->foe:LDog;
    return-object p0
.end method

# rejected: v0 holds Dog, not Cat
.method static fieldOfWrongClass(LDog;)V
    .locals 0
    iget p0, p0, LCat;->lives:I
    return-void
.end method

# rejected: v0 holds Cat, not Dog
.method static fieldOfWrongType(LCat;)V
    .locals 0
    iput-object p0, p0, LCat;->foe:LDog;
    return-void
.end method

.method static absentFitsAnything(LGone;)LCat;
    .locals 0
    return-object p0
.end method

.method static absentSubclass(LChildOfGone;)LGone;
    .locals 0
    return-object p0
.end method

.method static absentInterface(LImplementsLost;)LLost;
    .locals 0
    return-object p0
.end method

.method static absentThroughCycle(LEgg;)LCat;
    .locals 0
    return-object p0
.end method

.method static absentArray([LGone;)[LAnimal;
    .locals 0
    return-object p0
.end method

.method static absentJoinsAsNull(ZLGone;LCat;)LCat;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-object p1
.end method

# rejected: v1 holds Cat, not Dog
.method static absentDoesNotHidePresent(ZLGone;LCat;)LDog;
    .locals 0
    if-eqz p0, :out
    move-object p1, p2
    :out
    return-object p1
.end method

.method static absentOwnerOnlyThrows(LCat;)V
    .locals 0
    invoke-virtual {p0, p0}, LGone;->take(LLost;)V
    return-void
.end method

# rejected: used as Gone, which cannot be loaded
.method static launderedThroughAbsent(LDog;)LGone;
    .locals 0
    return-object p0
.end method

# rejected: used as Gone, which cannot be loaded
.method static launderedThroughField(LDog;)V
    .locals 0
    sput-object p0, LCat;->gone:LGone;
    return-void
.end method
