# It shares a DEX file, and so a constant, with a class that may use it.
.class public LStranger;
.super Ljava/lang/Object;

.method public static stolen()Ljava/lang/Object;
    .registers 1
    const-method-handle v0, invoke-static@LSites;->secret()I
    return-object v0
.end method
