# The classes that the other files use. The tests split a file at each `.class`.

.class public Ljava/lang/Throwable;
.super Ljava/lang/Object;

.class public final Ljava/lang/String;
.super Ljava/lang/Object;

.class public final Ljava/lang/Class;
.super Ljava/lang/Object;

.class public abstract Ljava/lang/invoke/MethodHandle;
.super Ljava/lang/Object;

.class public final Ljava/lang/invoke/MethodType;
.super Ljava/lang/Object;

.class public LFailure;
.super Ljava/lang/Throwable;

.class public LMild;
.super LFailure;

.class public LGrave;
.super LFailure;

.class public interface abstract LPet;
.super Ljava/lang/Object;

.class public LAnimal;
.super Ljava/lang/Object;

.class public LCat;
.super LAnimal;
.implements LPet;

.class public LKitten;
.super LCat;

.class public LDog;
.super LAnimal;
.implements LPet;

# Gone and Lost are defined nowhere, so these four cannot be loaded.

.class public LChildOfGone;
.super LGone;

.class public LImplementsLost;
.super LAnimal;
.implements LLost;

.class public LChicken;
.super LEgg;

.class public LEgg;
.super LChicken;
