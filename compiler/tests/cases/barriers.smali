# show: a64
.class Lbarriers;
.super Ljava/lang/Object;
.field next:Ljava/lang/Object;
.field final fixed:Ljava/lang/Object;
.field volatile shared:Ljava/lang/Object;
.field static root:Ljava/lang/Object;

# A final field is published by a fence before the constructor returns.
.method constructor <init>(Ljava/lang/Object;)V
    .registers 2
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    iput-object p1, p0, Lbarriers;->fixed:Ljava/lang/Object;
    return-void
.end method

# Both barriers, and still no frame.
.method setter(Ljava/lang/Object;)V
    .registers 2
    iput-object p1, p0, Lbarriers;->next:Ljava/lang/Object;
    return-void
.end method

# Null needs no card, but it overwrites like anything else.
.method clear()V
    .registers 2
    const/4 v0, 0
    iput-object v0, p0, Lbarriers;->next:Ljava/lang/Object;
    return-void
.end method

# A releasing store, then an acquiring load that is not folded into it.
.method volatiles(Ljava/lang/Object;)Ljava/lang/Object;
    .registers 2
    iput-object p1, p0, Lbarriers;->shared:Ljava/lang/Object;
    iget-object p1, p0, Lbarriers;->shared:Ljava/lang/Object;
    return-object p1
.end method

# A class is immortal, so there is only the card.
.method static global(Ljava/lang/Object;)V
    .registers 1
    sput-object p0, Lbarriers;->root:Ljava/lang/Object;
    return-void
.end method

# The card is the element's.
.method static element([Ljava/lang/Object;ILjava/lang/Object;)V
    .registers 3
    aput-object p2, p0, p1
    return-void
.end method

# A new object needs no pre-write barrier, until a safepoint has come between.
.method static fresh(Ljava/lang/Object;)V
    .registers 4
    const/4 v1, 1
    const/4 v2, 0
    new-array v0, v1, [Ljava/lang/Object;
    aput-object p0, v0, v2
    invoke-static {v0}, LNode;->escape(Ljava/lang/Object;)V
    aput-object p0, v0, v2
    return-void
.end method

# The copy goes through the stub that has the barriers, with the target array in w3.
.method static copy([Ljava/lang/Object;I)V
    .registers 4
    const/4 v0, 0
    const/4 v1, 1
    invoke-static {p0, v1, p0, v0, p1}, Ljava/lang/System;->arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V
    return-void
.end method
