# One of everything that the reader decodes.

.class public final Lzoo/Sample;
.super LAnimal;
.implements LPet;
.source "Sample.java"

.annotation runtime Lzoo/Tag;
    names = {"a", "b"}
    nested = .subannotation Lzoo/Inner;
        kind = .enum Lzoo/Kind;->BIG:Lzoo/Kind;
    .end subannotation
    type = [I
.end annotation

.field static a:B = -2t
.field static b:C = '\uffff'
.field static c:S = -300s
.field static d:I = -70000
.field static e:J = -0x123456789aL
.field static f:F = 1.5f
.field static g:D = -2.0
.field static h:Z = true
.field static i:Ljava/lang/String; = "nul\u0000 \u00e9 \ud83d\ude00 \ud800"
.field static j:Ljava/lang/Object;

.field private volatile count:I
    .annotation build Lzoo/OnField;
    .end annotation
.end field

.method public native outside()V
.end method

.method public divide(JI)I
    .locals 2
    .param p1, "big"
    .param p3, "divisor"
        .annotation runtime Lzoo/OnParameter;
        .end annotation
    .end param
    .annotation system Lzoo/OnMethod;
    .end annotation
    .line 300
    long-to-int v0, p1
    .local v0, "small":I
    :try
    .line 7
    div-int v0, v0, p3
    :end
    .end local v0
    return v0
    :failure
    .line 8
    const/4 v0, -1
    .restart local v0
    :any
    return v0
    .catch LFailure; {:try .. :end} :failure
    .catchall {:try .. :end} :any
.end method

.method static tables(I[S)V
    .locals 0
    packed-switch p0, :packed
    :one
    sparse-switch p0, :sparse
    :two
    fill-array-data p1, :data
    invoke-custom {p0}, site("run", (I)V, 42)@Lzoo/Sample;->link()Ljava/lang/Object;
    const-string p1, "say \"hi\"\n"
    return-void
    :packed
    .packed-switch -1 :one :two .end packed-switch
    :sparse
    .sparse-switch -5 -> :two 1000 -> :one .end sparse-switch
    :data
    .array-data 2 1s -1s 3s .end array-data
.end method
